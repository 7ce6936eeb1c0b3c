import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { LongestFirst } from './test/support/longest-first.js';
import { PATIENCE } from './test/support/patience.js';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    globalSetup: 'test/support/global-setup.js',
    setupFiles: 'test/support/each-file.js',
    env: { METADATA_SERVER_DETECTION: 'none', HOOKPOST_LOG: 'silent', no_proxy: '*' },
    // An example that a test imports would get the built package, whose classes are not those of the source.
    alias: [{ find: /^hookpost$/, replacement: fileURLToPath(new URL('src/index.ts', import.meta.url)) }],
    tags: [
      {
        name: 'long',
        description:
          'A soak test, or one that needs another program: `npm run test:long` runs it, and `npm test` does not.',
      },
    ],
    reporters: 'minimal',
    testTimeout: 4 * PATIENCE,
    hookTimeout: 4 * PATIENCE,
    expect: { poll: { timeout: PATIENCE } },
    // A worker loads each module once for all its files, so a test must put back whatever global it changes.
    isolate: false,
    restoreMocks: true,
    // More than two cores can keep busy, since many tests mostly wait.
    maxWorkers: 4,
    sequence: { sequencer: LongestFirst },
  },
});
