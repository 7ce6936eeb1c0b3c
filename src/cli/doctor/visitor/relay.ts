// A visitor's way through the relay: the script, the preflight from each site, the form and its redirect.
import { COMMAND_LINE } from '../../../access/viewer.js';
import { type Config, relayFor } from '../../../config/config.js';
import { searchMessages } from '../../../operations/messages/find.js';
import { admit } from '../../../queue/queue.js';
import type { Store } from '../../../queue/store.js';
import { findNonce } from '../../../relay/browser/proof/nonce.js';
import { differenceOfScript, SCRIPT_MARK } from '../../../relay/browser-script.js';
import { PROOF_INPUT, TEST_ID } from '../../../spam/proof.js';
import { excerpt } from '../../../support/text/text.js';
import { HOUR } from '../../../support/units/duration.js';
import { httpOrigin, isLoopback } from '../../../support/url.js';
import { CONTACT_PAGE, readPage } from '../../project/pages.js';
import { type Check, fail, pass, warn } from '../check.js';
import { type Answer, describe, request } from '../http.js';
import { obstacleOf } from './samples.js';
import { removeAfterwards, type Walk } from './walk.js';

const RELOAD = 'Reload (SIGHUP) or restart `hookpost serve`.';
const SAME_QUEUE = 'Run this where `hookpost serve` runs, with its HOOKPOST_DB or FIREBASE_PROJECT_ID.';

/** Gives the id of the test message, if it reached this queue. */
export async function walkRelay(walk: Walk): Promise<string | undefined> {
  const { config, store, checks, message } = walk;
  const url = await addressOf(config);
  const script = await request(config.env, `${url}/hookpost.js`);
  const problem = whyNoRelay(url, script, config.env.port);
  checks.push(problem ?? checkAddress(config, url));
  if (problem) return undefined;
  checks.push(checkScript(config, script));

  const form = `${url}/f/${message.type.name}`;
  const allowed: string[] = [];
  for (const origin of relayFor(config, message.type).origins.map(siteOf)) {
    const check = await checkOrigin(config, url, message.type.name, origin);
    checks.push(check);
    if (check.result === 'ok') allowed.push(origin);
  }
  const obstacle = obstacleOf(message.type);
  if (store && obstacle) return skipForm(walk, store, obstacle);
  if (store) return submit(walk, store, form, allowed[0] ?? new URL(url).origin);
  checks.push(
    fail('form', `The relay does not use ${config.env.database}, so nothing was sent.`, SAME_QUEUE),
  );
}

async function addressOf({ relay, env }: Config): Promise<string> {
  const host = env.host && !['0.0.0.0', '::'].includes(env.host) ? env.host : 'localhost';
  return relay.url ?? (await readPage(CONTACT_PAGE))?.relay ?? httpOrigin(host, env.port);
}

/** A site that a listed origin stands for. */
function siteOf(listed: string): string {
  return listed === '*' ? 'https://example.com' : listed.replace('*', 'www');
}

function whyNoRelay(url: string, answer: Answer, port: number): Check | undefined {
  const { status, headers, text } = answer;
  if (status === 200 && text.startsWith(SCRIPT_MARK)) return undefined;
  const location = headers.get('location');
  if (location) {
    const finding = `${url} redirects to ${excerpt(location, 100)}, and a redirect loses a form's content.`;
    return fail(
      'relay',
      finding,
      'Set relay.url, and the address in your forms, to where the relay itself answers.',
    );
  }
  if (!status && /CERT|SSL|TLS/.test(text))
    return fail('relay', `${url} ${describe(answer)}.`, 'Give its proxy a valid certificate for that name.');
  if (!status || status >= 500) {
    const fix = `Start \`hookpost serve\`, and check that this address leads to its PORT, which is ${port} here.`;
    return fail('relay', `${url} ${describe(answer)}.`, fix);
  }
  const fix = 'Correct relay.url, or have the proxy pass every path under it to `hookpost serve`.';
  return fail('relay', `${url}/hookpost.js ${describe(answer)}, and is not Hookpost's script.`, fix);
}

function checkAddress(config: Config, url: string): Check {
  const relay = relayFor(config, undefined);
  const isForPublicSite = relay.origins.some((origin) => origin === '*' || !isLoopback(origin));
  if (isLoopback(url) && (isForPublicSite || !relay.url))
    return warn(
      'relay',
      `${url} answers, but only on this machine.`,
      'Set relay.url to its public address, and try again.',
    );
  if (url.startsWith('https:') && !relay.trustProxy && relay.perIpPerMinute) {
    const finding = `${url} answers through a proxy, so all visitors share one rate limit.`;
    return warn('relay', finding, 'Set relay.trustProxy to the number of proxies.');
  }
  return pass('relay', `${url} answers`);
}

function checkScript(config: Config, { text, headers }: Answer): Check {
  const difference = differenceOfScript(config, text);
  if (!/javascript/.test(headers.get('content-type') ?? ''))
    return fail('script', 'It is not served as JavaScript.', 'Have the proxy leave Content-Type as it is.');
  if (!difference) return pass('script', "it has today's types and fields");
  const fix = `${RELOAD} A cache may keep the script for five minutes more.`;
  return difference === 'version'
    ? warn('script', 'The relay runs another version of Hookpost.', fix)
    : fail('script', 'The relay runs with other types or fields than these settings have.', fix);
}

async function checkOrigin({ env }: Config, url: string, type: string, origin: string): Promise<Check> {
  const name = 'preflight';
  // Asked first because, unlike a preflight, it is not counted as a refusal.
  const listed = await request(env, `${url}/origin?type=${type}`, { headers: { origin } });
  if (listed.status === 403) return fail(name, `The relay refuses ${origin}.`, RELOAD);
  const headers = {
    origin,
    'access-control-request-method': 'POST',
    'access-control-request-headers': 'idempotency-key',
  };
  const answer = await request(env, `${url}/f/${type}`, { method: 'OPTIONS', headers });
  const takesHeader = /idempotency-key|\*/i.test(answer.headers.get('access-control-allow-headers') ?? '');
  const isOk = answer.status >= 200 && answer.status < 300;
  if (isOk && takesHeader && allows(answer, origin)) return pass(name, `${origin} may post`);
  const finding = `From ${origin}, it ${describe(answer)}${isOk ? ' with CORS headers that a browser refuses' : ''}.`;
  return fail(name, finding, 'Have the proxy pass OPTIONS requests on, and add no CORS headers of its own.');
}

function allows({ headers }: Answer, origin: string): boolean {
  return [origin, '*'].includes(headers.get('access-control-allow-origin') ?? '');
}

/** For a form that only a person can fill in. The message takes the rest of its way from the queue. */
async function skipForm(walk: Walk, store: Store, obstacle: string): Promise<string> {
  const { type, payload, subject } = walk.message;
  const extra = [{ name: '_subject', value: subject }];
  const { id } = await admit(store, { type: type.name, payload, extra, via: 'relay' }, {});
  removeAfterwards(walk, store, id);
  const finding = `${type.name} ${obstacle}, so the test message was put straight into the queue.`;
  walk.checks.push(warn('form', finding, 'Send the form once in a browser.'));
  return id;
}

/** Sends the message as a form without JavaScript does, but for its proof. */
async function submit(walk: Walk, store: Store, form: string, origin: string): Promise<string | undefined> {
  const { message, checks } = walk;
  const body = new URLSearchParams({ _subject: message.subject });
  for (const [name, value] of Object.entries(message.payload))
    for (const item of [value].flat()) body.append(name, String(item));
  const proofId = TEST_ID + message.mark;
  if (message.type.proof) body.set(PROOF_INPUT, `${proofId}:${await findNonce(message.type.name, proofId)}`);
  const answer = await request(walk.config.env, form, {
    method: 'POST',
    body,
    headers: { origin, accept: 'text/html' },
  });

  // A redirect does not give the id. The relay's clock may be behind this machine's.
  const search = { text: message.mark, since: Date.now() - HOUR };
  const id = (await searchMessages(store, COMMAND_LINE, search, { limit: 1 })).messages[0]?.id;
  if (id) removeAfterwards(walk, store, id);
  checks.push(checkForm(answer, origin, id !== undefined));
  const location = answer.headers.get('location');
  if (answer.status === 303)
    checks.push(await checkRedirect(walk.config, URL.parse(location ?? '', form)?.href, message.type.next));
  return id;
}

const FORM_CURES: Record<number, string> = {
  404: RELOAD,
  422: RELOAD,
  429: 'Try again in a minute. If visitors get this too, check relay.trustProxy.',
  503: 'The relay cannot store messages. Its log and /healthz say why.',
};

function checkForm(answer: Answer, origin: string, isStored: boolean): Check {
  if (answer.status !== 303) {
    const fix =
      FORM_CURES[answer.status] ?? 'Have the proxy pass POST requests on, and their answers back, unchanged.';
    return fail('form', `A valid form from ${origin} ${describe(answer).replace(/^answers/, 'gets')}.`, fix);
  }
  if (!isStored) {
    const finding = 'The relay took the message into another queue than this one, where it stays.';
    return fail('form', finding, SAME_QUEUE);
  }
  if (allows(answer, origin)) return pass('form', `the relay stored a form from ${origin}`);
  const finding = `The form was stored, but a script on ${origin} may not read the answer.`;
  return fail('form', finding, 'Have the proxy pass Origin on, and add no CORS headers of its own.');
}

async function checkRedirect(
  { env }: Config,
  url: string | undefined,
  next: string | undefined,
): Promise<Check> {
  const fix = next ? "Correct the type's `next`." : 'Set relay.url, and have the proxy pass /thanks on.';
  if (!url) return fail('redirect', 'The answer to the form names no page.', fix);
  if (next && url !== next)
    return fail('redirect', `The visitor is sent to ${url}, and not to \`next\`.`, RELOAD);
  const answer = await request(env, url, { redirect: 'follow', headers: { accept: 'text/html' } });
  if (answer.status === 200) return pass('redirect', `the visitor lands on ${url}`);
  // A site may turn programs away, and still show the page to people.
  const mayBeForPeople = next !== undefined && [401, 403, 429].includes(answer.status);
  const report = mayBeForPeople ? warn : fail;
  return report('redirect', `The visitor is sent to ${url}, which ${describe(answer)}.`, fix);
}
