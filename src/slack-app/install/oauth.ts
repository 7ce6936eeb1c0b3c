// Add to Slack: from the owner's link, through Slack's consent page, to a stored webhook.
import { serialize as cookie, parse as parseCookies } from 'hono/utils/cookie';
import { changeDestination, destinationRecord, faultOf } from '../../records/kinds/destination.js';
import {
  attemptRecord,
  type InstallOutcome,
  installLinkRecord,
  LIFETIME,
  linkIdOf,
  REMEMBERED,
} from '../../records/kinds/installs.js';
import type { Records } from '../../records/records.js';
import { safeReason } from '../../support/errors.js';
import { fingerprint, randomToken, safeEqual } from '../../support/hash.js';
import type { Log } from '../../support/log.js';
import { excerpt } from '../../support/text/text.js';
import { SECOND } from '../../support/units/duration.js';
import { SCOPES } from '../manifest.js';
import { EXCHANGE_TIMEOUT, exchange, type SlackClient } from './exchange.js';
import * as pages from './pages.js';

export interface OAuth extends SlackClient {
  records: Records;
  log: Log;
}

const COOKIE = 'hookpost_install';

const browserOf = (cookies: string | null) => parseCookies(cookies ?? '', COOKIE)[COOKIE] ?? '';

export async function startInstall(oauth: OAuth, url: URL, cookies: string | null): Promise<Response> {
  const { config, records, slackOrigin } = oauth;
  const linkId = linkIdOf(url.searchParams.get('token') ?? '');
  const link = await records.read(installLinkRecord(linkId));
  if (!link || link.expiresAt < Date.now()) return pages.deadLinkPage();
  const { slackClientId, slackClientSecret } = config.env;
  if (!slackClientId || !slackClientSecret) return pages.noClientPage();

  // A new cookie would cut off the installs in this browser's other tabs.
  const known = browserOf(cookies);
  const browser = /^[0-9a-f]{32}$/.test(known) ? known : randomToken();
  const state = randomToken();
  const attempt = { link: linkId, browser: fingerprint(browser), expiresAt: Date.now() + LIFETIME };
  await records.put(attemptRecord(state), attempt);

  const { baseUrl } = link;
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
  const { records, log } = oauth;
  const { searchParams: query } = url;
  const kind = attemptRecord(query.get('state') ?? '');
  const { value: found, version } = await records.readVersioned(kind);
  const attempt = found && safeEqual(fingerprint(browserOf(cookies)), found.browser) ? found : undefined;
  if (attempt?.outcome) return pageFor(oauth, attempt.outcome);
  if (query.get('error') === 'access_denied') {
    if (attempt) await records.remove(kind, version);
    return pages.cancelledPage();
  }
  if (!attempt || attempt.expiresAt < Date.now()) return pages.unknownInstallPage();

  const record = (outcome: InstallOutcome, over: unknown) =>
    records.put(kind, { ...attempt, expiresAt: 0, outcome }, over);
  const claimed = await record({ is: 'working', since: Date.now(), claim: randomToken() }, version);
  if (!claimed) return pages.workingPage();
  const outcome = await connect(oauth, attempt.link, query);
  await record(outcome, claimed.version).catch((error) =>
    log.warn({ reason: safeReason(error) }, "A Slack installation's outcome was not kept for a reload"),
  );
  return pageFor(oauth, outcome);
}

async function connect(oauth: OAuth, linkId: string, query: URLSearchParams): Promise<InstallOutcome> {
  const { records, log } = oauth;
  const kind = installLinkRecord(linkId);
  const link = await records.readVersioned(kind);
  if (!link.value) return { is: 'overtaken' };
  const { destination, baseUrl } = link.value;
  const code = query.get('code');
  const granted = code ? await exchange(oauth, code, baseUrl) : query.get('error') || 'no code';
  if (typeof granted === 'string') return { is: 'failed', reason: excerpt(granted, 100) };
  if (!(await records.remove(kind, link.version))) return { is: 'overtaken' };

  const { url, channel } = granted.incoming_webhook;
  const install = { url, channel, team: granted.team?.name ?? 'Slack', at: Date.now() };
  await changeDestination(records, destination, () => ({ install, reopenedAt: install.at }));
  log.info({ destination }, 'Connected to a Slack channel');
  return { is: 'connected', destination, install: fingerprint(JSON.stringify(install)) };
}

async function pageFor({ config, records }: OAuth, outcome: InstallOutcome): Promise<Response> {
  if (outcome.is === 'failed') return pages.failedPage(outcome.reason);
  if (outcome.is === 'overtaken') return pages.deadLinkPage();
  if (outcome.is === 'working') {
    const isAbandoned = Date.now() - outcome.since > 3 * EXCHANGE_TIMEOUT;
    return isAbandoned ? pages.interruptedPage() : pages.workingPage();
  }
  // By the time of a reload, another install may have taken this one's place, or Slack may have revoked it.
  const state = await records.read(destinationRecord(outcome.destination));
  const { install } = state;
  const isCurrent = install && fingerprint(JSON.stringify(install)) === outcome.install;
  const destination = config.destinations.get(outcome.destination);
  const isRefused = destination && faultOf(destination, state)?.held;
  if (!isCurrent || isRefused) return pages.changedSincePage(outcome.destination);
  return pages.connectedPage(outcome.destination, install.channel, install.team);
}
