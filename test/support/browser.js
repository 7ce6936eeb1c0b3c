import { inject, onTestFinished } from 'vitest';
import { PATIENCE } from './patience.js';

export const chromiumPath = inject('chromium');

const QUIET = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map(
  (part) => `--disable-${part}`,
);

/** Each would start a process for every profile, which doubles what a test costs. */
const UNUSED_RENDERERS = ['SpareRendererForSitePerProcess', 'WebUIOmniboxPopup', 'WebUIOmniboxAimPopup'];

/** Chromium heeds only the last `--disable-features`, so Playwright's own are named again. */
const PLAYWRIGHT_DISABLES =
  `AimEnabled AvoidCorsURLLoaderRestartOnRedirect AvoidUnnecessaryBeforeUnloadCheckSync
  DestroyProfileOnBrowserClose HttpsFirstBalancedModeAutoEnable HttpsUpgrades LensOverlay MediaRouter
  NetworkTimeServiceQuerying OptimizationHints PaintHolding PreconnectToSearch ThirdPartyStoragePartitioning`.split(
    /\s+/,
  );

let launching;

async function launch() {
  const { chromium } = await import('playwright-core');
  return chromium.launch({
    executablePath: chromiumPath,
    args: [
      ...QUIET,
      `--disable-features=${[...UNUSED_RENDERERS, ...PLAYWRIGHT_DISABLES]}`,
      '--no-first-run',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
  });
}

/** A page in a profile of its own, which can reach loopback only. */
export async function newPage(options) {
  launching ??= launch();
  const context = await (await launching).newContext(options);
  onTestFinished(() => context.close());
  context.setDefaultTimeout(PATIENCE);
  return context.newPage();
}

export async function closeBrowser() {
  const closing = launching;
  launching = undefined;
  await (await closing)?.close();
}
