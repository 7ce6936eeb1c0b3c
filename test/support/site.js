import { browserScript } from '../../src/relay/browser-script.ts';
import { startHttp } from './http.js';
import { setUpRelay } from './relay.js';
import { emulators } from './world.js';

/**
 * A relay, and a site on another origin that it lists. `publish(markup)` makes that the site's page, and gives
 * its address. On Firestore, `tag` loads the script that writes to the emulator under the generated rules.
 */
export async function setUpSite(kind, settings = {}) {
  const served = {};
  const site = await startHttp(({ url }) => {
    if (url.pathname === '/hookpost.js') return { body: served.script };
    const body = url.pathname === '/contact/' ? served.markup : `<h1>Page ${url.pathname}</h1>`;
    const headers = { 'content-type': 'text/html; charset=utf-8', ...served.headers };
    return { status: url.pathname.startsWith('/f/') ? 404 : 200, body: `<!doctype html>${body}`, headers };
  });
  const relay = { origins: [site.origin], throttle: 0, ...settings.relay };
  const world = await setUpRelay(kind, { ...settings, relay });
  world.defer(site.close);
  served.script = browserScript(world.config);
  const project = world.env.FIREBASE_PROJECT_ID;
  if (project) await world.loadRules();
  return Object.assign(world, {
    site: site.origin,
    served,
    tag: project
      ? `<script src="/hookpost.js" data-project-id="${project}" data-api-key="k" data-emulators='${JSON.stringify(emulators)}'></script>`
      : `<script src="${world.url}/hookpost.js"></script>`,
    publish(markup, headers) {
      Object.assign(served, { markup, headers });
      return `${site.origin}/contact/`;
    },
  });
}

/** Clicks the form's button, and gives the status line once the script has put the form in the state. */
export async function submit(page, state, how = 'click') {
  await page.getByRole('button').last()[how]();
  await page.locator(`[data-hookpost-state=${state}]`).waitFor();
  return page.getByRole('status').textContent();
}
