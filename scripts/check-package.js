// Installs Hookpost outside the checkout, from its tarball and from the last commit's git URL, and uses it as
// a new user would. It is apart from the tests because installing needs the npm registry.
import { startVitest } from 'vitest/node';

const vitest = await startVitest('test', [], {
  config: false,
  root: import.meta.dirname,
  include: ['package/installed.check.js'],
  reporters: ['verbose'],
  watch: false,
  cache: false,
  testTimeout: 120_000,
  hookTimeout: 900_000,
});
await vitest.close();
