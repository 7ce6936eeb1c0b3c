// Asks the provider about a token, which spends it. All three speak the same protocol.
import { isIP } from 'node:net';
import { type Captcha, PROVIDERS } from '../../../../config/sections/captcha.js';
import type { Network } from '../../../../support/client/network.js';
import { post } from '../../../../support/client/post.js';
import { isRecord, parseJson } from '../../../../support/text/json.js';
import { excerpt, printable } from '../../../../support/text/text.js';
import { SECOND } from '../../../../support/units/duration.js';

export type Answer =
  | { result: 'passed' | 'bad' | 'spent' | 'low-score' }
  /** reCAPTCHA says the same of a token that it never made, and of any token if the secret is wrong. */
  | { result: 'bad-or-wrong-secret' }
  /** The token was made for another site or action. */
  | { result: 'foreign'; reason: string }
  /** The fault is the provider's or the owner's. */
  | { result: 'unverified'; reason: string };

/** Well inside the 15 s for which the script waits. */
const TIMEOUT = 5 * SECOND;

/** Far above any real token. A longer one could make the provider answer with an error that reads as an outage. */
const LONGEST_TOKEN = 16_000;

/** Far below any real token. */
const SHORTEST_TOKEN = 20;

const WRONG_SECRET =
  /^((missing|invalid)-(input|parsed)-secret|sitekey-secret-mismatch|invalid-(keys|sitekey))$/;
/** What stands for the site under the providers' test keys, and where hCaptcha is too busy to tell. */
const NO_SITE = ['', 'testkey.google.com', 'dummy-key-pass', 'not-provided'];
const SPENT = /^(timeout-or-duplicate|(invalid-or-)?already-seen-response)$/;

export interface Question {
  token: string;
  /** The visitor's, where it is known. */
  ip?: string;
  sites: { setting: string; has(hostname: string): boolean };
}

export async function verify(captcha: Captcha, question: Question, network: Network): Promise<Answer> {
  const { token, ip } = question;
  if (token.length > LONGEST_TOKEN || /[^!-~]/.test(token)) return { result: 'bad' };
  const form = new URLSearchParams({ secret: captcha.secret ?? '', response: token });
  if (ip && isIP(ip)) form.set('remoteip', ip);
  if (captcha.provider === 'hcaptcha' && captcha.siteKey) form.set('sitekey', captcha.siteKey);
  const reply = await post(captcha.url ?? PROVIDERS[captcha.provider].url, {
    body: String(form),
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    timeout: TIMEOUT,
    network,
  });
  if (reply.status === undefined) return unverified(captcha, `did not answer: ${reply.reason}`);
  if (reply.status >= 500 || reply.status === 429)
    return unverified(captcha, `answered HTTP ${reply.status}`);
  const json = parseJson(reply.body);
  if (!isRecord(json) || typeof json.success !== 'boolean')
    return unverified(captcha, `answered HTTP ${reply.status}, with no verdict`);
  return readVerdict(captcha, question, json);
}

type Verdict = Record<string, unknown>;

function readVerdict(captcha: Captcha, question: Question, verdict: Verdict): Answer {
  const { success, score } = verdict;
  const reason = success ? whyForeign(captcha, question, verdict) : undefined;
  if (reason) return { result: 'foreign', reason };

  // A provider may let everyone pass, and name the trouble beside that.
  const codes = [verdict['error-codes'], verdict.error].flat().filter((code) => typeof code === 'string');
  const ofSecret = codes.find((code) => WRONG_SECRET.test(code));
  if (ofSecret) return unverified(captcha, `refuses the secret (${ofSecret})`);
  if (codes.includes('internal-error')) return unverified(captcha, 'had an internal error');
  if (success && codes[0]) return unverified(captcha, `did not check the token (${quoted(codes[0])})`);

  const isOfGoogle = captcha.provider === 'recaptcha';
  // hCaptcha's score, which only its paid plans give, runs the other way.
  const isLow = isOfGoogle && typeof score === 'number' && score < captcha.minScore;
  if (success) return { result: isLow ? 'low-score' : 'passed' };
  if (codes.some((code) => SPENT.test(code))) return { result: 'spent' };
  const mayBeGood =
    isOfGoogle && codes.includes('invalid-input-response') && question.token.length >= SHORTEST_TOKEN;
  return { result: mayBeGood ? 'bad-or-wrong-secret' : 'bad' };
}

function whyForeign(captcha: Captcha, { sites }: Question, { hostname, action, metadata }: Verdict) {
  if (isRecord(metadata) && metadata.result_with_testing_key) return undefined;
  if (typeof hostname === 'string' && !NO_SITE.includes(hostname) && !sites.has(hostname))
    return `it is from ${quoted(hostname)}, which is not in ${sites.setting}`;
  if (captcha.action && typeof action === 'string' && action !== captcha.action)
    return `it is for the action "${quoted(action)}", and not for relay.captcha.action`;
}

const quoted = (text: string) => printable(excerpt(text, 80));

export function unverified({ provider }: Captcha, problem: string): Answer {
  return { result: 'unverified', reason: `${PROVIDERS[provider].title} ${problem}` };
}
