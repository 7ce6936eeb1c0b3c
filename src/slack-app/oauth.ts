// Add to Slack: from the owner's link, through Slack's consent page, to a stored webhook.
import { html } from 'hono/html';
import { serialize as cookie, parse as parseCookies } from 'hono/utils/cookie';
import type { Dispatcher } from 'undici';
import { z } from 'zod';
import type { Config } from '../config/config.js';
import { isHttpUrl } from '../config/values.js';
import { changeDestination } from '../queue/destination-state.js';
import type { SharedStore } from '../queue/store.js';
import { fingerprint, randomToken, safeEqual } from '../support/hash.js';
import { parseJson } from '../support/json.js';
import type { Log } from '../support/log.js';
import { page } from '../support/page.js';
import { post } from '../support/post.js';
import { excerpt } from '../support/text.js';
import { type InstallLink, LIFETIME, linkKey } from './install-link.js';
import { SCOPES } from './manifest.js';

export interface OAuth {
  config: Config;
  shared: SharedStore;
  log: Log;
  slackOrigin: string;
  dispatcher?: Dispatcher;
}

interface Pending {
  link: string;
  /** The fingerprint of the cookie of the browser that started. */
  browser: string;
  expiresAt: number;
}

const COOKIE = 'hookpost_install';
const AGAIN = 'Run “hookpost connect” for a new link.';

export const problemPage = (status: number, text: string) =>
  page(status, 'Slack is not connected', html`<p>${text}</p>`);

export async function startInstall({ config, shared, slackOrigin }: OAuth, url: URL): Promise<Response> {
  const link = await shared.get<InstallLink>(linkKey(url.searchParams.get('token') ?? ''));
  if (!link || link.value.expiresAt < Date.now())
    return problemPage(403, `This link is not valid, has expired or was used. ${AGAIN}`);
  const { slackClientId, slackClientSecret } = config.env;
  if (!slackClientId || !slackClientSecret) {
    return problemPage(503, 'Set SLACK_CLIENT_ID and SLACK_CLIENT_SECRET on the server, and restart it.');
  }
  const [state, browser] = [randomToken(), randomToken()];
  const value: Pending = { link: link.key, browser: fingerprint(browser), expiresAt: Date.now() + LIFETIME };
  await shared.put({ key: `state:${fingerprint(state)}`, value, dueAt: value.expiresAt });

  const { baseUrl } = link.value;
  const query = new URLSearchParams({
    client_id: slackClientId,
    scope: SCOPES.join(','),
    redirect_uri: `${baseUrl}/slack/oauth`,
    state,
  });
  const secure = baseUrl.startsWith('https:');
  return new Response(null, {
    status: 302,
    headers: {
      location: `${slackOrigin}/oauth/v2/authorize?${query}`,
      'set-cookie': cookie(COOKIE, browser, {
        httpOnly: true,
        sameSite: 'Lax',
        secure,
        path: '/',
        maxAge: LIFETIME / 1000,
      }),
      'cache-control': 'no-store',
      'referrer-policy': 'no-referrer',
    },
  });
}

export async function finishInstall(oauth: OAuth, url: URL, cookies: string | null): Promise<Response> {
  const { shared, log } = oauth;
  const query = (name: string) => url.searchParams.get(name) ?? '';
  const pending = await shared.get<Pending>(`state:${fingerprint(query('state'))}`);
  const browser = fingerprint(parseCookies(cookies ?? '', COOKIE)[COOKIE] ?? '');
  const valid = pending && pending.value.expiresAt >= Date.now() && safeEqual(browser, pending.value.browser);
  const link =
    valid && (await shared.remove(pending)) ? await shared.get<InstallLink>(pending.value.link) : undefined;
  if (query('error') === 'access_denied')
    return problemPage(200, 'The installation was cancelled, and nothing has changed.');
  if (!link)
    return problemPage(
      403,
      `This installation has expired, is finished, or began in another browser. ${AGAIN}`,
    );

  const granted = query('code')
    ? await exchange(oauth, query('code'), link.value.baseUrl)
    : query('error') || 'no code';
  if (typeof granted === 'string') {
    return problemPage(
      502,
      `Slack did not complete the installation (${excerpt(granted, 100)}). Open the link again to retry.`,
    );
  }
  if (!(await shared.remove(link))) return problemPage(403, `This link was used meanwhile. ${AGAIN}`);
  const { destination } = link.value;
  const { url: webhookUrl, channel } = granted.incoming_webhook;
  const install = { url: webhookUrl, channel, team: granted.team?.name ?? 'Slack', at: Date.now() };
  await changeDestination(shared, destination, () => ({ install, reopenedAt: install.at }));
  log.info({ destination }, 'Connected to a Slack channel');
  return page(
    200,
    'Slack is connected',
    html`<p>Messages for “${destination}” now go to ${channel} in ${install.team}.</p>`,
  );
}

const grant = z.object({
  ok: z.literal(true),
  team: z.object({ name: z.string().optional() }).nullish(),
  incoming_webhook: z.object({ url: z.string().refine(isHttpUrl), channel: z.string().default('a channel') }),
});

/** What Slack granted, or why it did not. */
async function exchange({ config, slackOrigin, dispatcher }: OAuth, code: string, baseUrl: string) {
  const client = Buffer.from(`${config.env.slackClientId}:${config.env.slackClientSecret}`).toString(
    'base64',
  );
  const reply = await post(`${slackOrigin}/api/oauth.v2.access`, {
    body: new URLSearchParams({ code, redirect_uri: `${baseUrl}/slack/oauth` }).toString(),
    headers: { 'content-type': 'application/x-www-form-urlencoded', authorization: `Basic ${client}` },
    timeout: 10_000,
    dispatcher,
  });
  if (reply.status === undefined) return reply.reason;
  const json = parseJson(reply.body);
  const error = z.object({ error: z.string() }).safeParse(json).data?.error;
  return grant.safeParse(json).data ?? error ?? `HTTP ${reply.status} without a webhook`;
}
