import { chromium } from 'playwright-core';
import { afterAll, inject, onTestFinished } from 'vitest';

export const chromiumPath = inject('chromium');

const QUIET = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map(
  (part) => `--disable-${part}`,
);

let launching;
afterAll(async () => (await launching)?.close());

/** A page in a profile of its own, which can reach loopback only. */
export async function newPage(options) {
  launching ??= chromium.launch({
    executablePath: chromiumPath,
    args: [...QUIET, '--no-first-run', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
  const context = await (await launching).newContext(options);
  onTestFinished(() => context.close());
  return context.newPage();
}
