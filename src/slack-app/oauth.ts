// Add to Slack: from the owner's link, through Slack's consent page, to a stored webhook.
import { serialize as cookie, parse as parseCookies } from 'hono/utils/cookie';
import { changeDestination, readDestination, troubleOf } from '../queue/destination-state.js';
import type { SharedRecord, SharedStore } from '../queue/store.js';
import { safeReason } from '../support/errors.js';
import { fingerprint, randomToken, safeEqual } from '../support/hash.js';
import type { Log } from '../support/log.js';
import { excerpt } from '../support/text/text.js';
import { DAY, SECOND } from '../support/units/duration.js';
import { type InstallLink, LIFETIME, linkKey } from './install-link.js';
import * as pages from './install-pages.js';
import { SCOPES } from './manifest.js';
import { EXCHANGE_TIMEOUT, exchange, type SlackClient } from './oauth-exchange.js';

export interface OAuth extends SlackClient {
  shared: SharedStore;
  log: Log;
}

/** One visit to Slack's consent page. */
interface Attempt {
  link: string;
  /** The fingerprint of the cookie of the browser that started. */
  browser: string;
  /** 0 once the browser is back, so that no release takes the `state` a second time. */
  expiresAt: number;
  outcome?: Outcome;
}

type Outcome =
  /** `claim` tells this request's write from an equal request's. */
  | { is: 'working'; since: number; claim: string }
  /** `install` is the fingerprint of what was stored. */
  | { is: 'connected'; destination: string; install: string }
  | { is: 'failed'; reason: string }
  | { is: 'overtaken' };

const COOKIE = 'hookpost_install';
/** How long the browser that made an attempt can see its outcome again. */
const REMEMBERED = DAY;

const stateKey = (state: string) => `state:${fingerprint(state)}`;
const browserOf = (cookies: string | null) => parseCookies(cookies ?? '', COOKIE)[COOKIE] ?? '';

export async function startInstall(oauth: OAuth, url: URL, cookies: string | null): Promise<Response> {
  const { config, shared, slackOrigin } = oauth;
  const link = await shared.get<InstallLink>(linkKey(url.searchParams.get('token') ?? ''));
  if (!link || link.value.expiresAt < Date.now()) return pages.deadLinkPage();
  const { slackClientId, slackClientSecret } = config.env;
  if (!slackClientId || !slackClientSecret) return pages.noClientPage();

  // A new cookie would cut off the installs in this browser's other tabs.
  const known = browserOf(cookies);
  const browser = /^[0-9a-f]{32}$/.test(known) ? known : randomToken();
  const state = randomToken();
  const value: Attempt = { link: link.key, browser: fingerprint(browser), expiresAt: Date.now() + LIFETIME };
  await shared.put({ key: stateKey(state), value, dueAt: value.expiresAt });

  const { baseUrl } = link.value;
  const query = new URLSearchParams({
    client_id: slackClientId,
    scope: SCOPES.join(','),
    redirect_uri: `${baseUrl}/slack/oauth`,
    state,
  });
  return new Response(null, {
    status: 302,
    headers: {
      location: `${slackOrigin}/oauth/v2/authorize?${query}`,
      'set-cookie': cookie(COOKIE, browser, {
        httpOnly: true,
        sameSite: 'Lax',
        secure: baseUrl.startsWith('https:'),
        path: '/',
        maxAge: REMEMBERED / SECOND,
      }),
      'cache-control': 'no-store',
      'referrer-policy': 'no-referrer',
    },
  });
}

export async function finishInstall(oauth: OAuth, url: URL, cookies: string | null): Promise<Response> {
  const { shared, log } = oauth;
  const { searchParams: query } = url;
  const found = await shared.get<Attempt>(stateKey(query.get('state') ?? ''));
  const isOwn = found && safeEqual(fingerprint(browserOf(cookies)), found.value.browser);
  const attempt = isOwn ? found : undefined;
  if (attempt?.value.outcome) return pageFor(oauth, attempt.value.outcome);
  if (query.get('error') === 'access_denied') {
    if (attempt) await shared.remove(attempt);
    return pages.cancelledPage();
  }
  if (!attempt || attempt.value.expiresAt < Date.now()) return pages.unknownInstallPage();

  const claimed = await record(shared, attempt, { is: 'working', since: Date.now(), claim: randomToken() });
  if (!claimed) return pages.workingPage();
  const outcome = await connect(oauth, attempt.value.link, query);
  await record(shared, claimed, outcome).catch((error) =>
    log.warn({ reason: safeReason(error) }, "A Slack installation's outcome was not kept for a reload"),
  );
  return pageFor(oauth, outcome);
}

function record(shared: SharedStore, attempt: SharedRecord<Attempt>, outcome: Outcome) {
  const value = { ...attempt.value, expiresAt: 0, outcome };
  return shared.put({ ...attempt, value, dueAt: Date.now() + REMEMBERED });
}

async function connect(oauth: OAuth, key: string, query: URLSearchParams): Promise<Outcome> {
  const { shared, log } = oauth;
  const link = await shared.get<InstallLink>(key);
  if (!link) return { is: 'overtaken' };
  const { destination, baseUrl } = link.value;
  const code = query.get('code');
  const granted = code ? await exchange(oauth, code, baseUrl) : query.get('error') || 'no code';
  if (typeof granted === 'string') return { is: 'failed', reason: excerpt(granted, 100) };
  if (!(await shared.remove(link))) return { is: 'overtaken' };

  const { url, channel } = granted.incoming_webhook;
  const install = { url, channel, team: granted.team?.name ?? 'Slack', at: Date.now() };
  await changeDestination(shared, destination, () => ({ install, reopenedAt: install.at }));
  log.info({ destination }, 'Connected to a Slack channel');
  return { is: 'connected', destination, install: fingerprint(JSON.stringify(install)) };
}

async function pageFor({ config, shared }: OAuth, outcome: Outcome): Promise<Response> {
  if (outcome.is === 'failed') return pages.failedPage(outcome.reason);
  if (outcome.is === 'overtaken') return pages.deadLinkPage();
  if (outcome.is === 'working') {
    const isAbandoned = Date.now() - outcome.since > 3 * EXCHANGE_TIMEOUT;
    return isAbandoned ? pages.interruptedPage() : pages.workingPage();
  }
  // By the time of a reload, another install may have taken this one's place, or Slack may have revoked it.
  const state = await readDestination(shared, outcome.destination);
  const { install } = state;
  const isCurrent = install && fingerprint(JSON.stringify(install)) === outcome.install;
  const destination = config.destinations.get(outcome.destination);
  const isRefused = destination && troubleOf(destination, state)?.held;
  if (!isCurrent || isRefused) return pages.changedSincePage(outcome.destination);
  return pages.connectedPage(outcome.destination, install.channel, install.team);
}
