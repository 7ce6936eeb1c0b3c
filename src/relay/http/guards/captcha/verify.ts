// Asks the provider about a token, which spends it. All three speak the same protocol.
import { isIP } from 'node:net';
import { type Captcha, PROVIDERS } from '../../../../config/captcha.js';
import type { Network } from '../../../../support/client/network.js';
import { post } from '../../../../support/client/post.js';
import { isRecord, parseJson } from '../../../../support/text/json.js';
import { SECOND } from '../../../../support/units/duration.js';

export type Answer =
  | { result: 'passed' | 'bad' | 'spent' | 'low-score' }
  /** The fault is the provider's or the owner's. */
  | { result: 'unverified'; reason: string };

/** Well inside the 15 s for which the script waits. */
const TIMEOUT = 5 * SECOND;

/** Far above any real token. A longer one could make the provider answer with an error that reads as an outage. */
const LONGEST_TOKEN = 16_000;

const WRONG_SECRET = /^((missing|invalid)-(input|parsed)-secret|sitekey-secret-mismatch|invalid-keys)$/;
const SPENT = /^(timeout-or-duplicate|(invalid-or-)?already-seen-response)$/;

export async function verify(
  captcha: Captcha,
  token: string,
  ip: string | undefined,
  network: Network,
): Promise<Answer> {
  if (token.length > LONGEST_TOKEN || /[^!-~]/.test(token)) return { result: 'bad' };
  const { title, url } = PROVIDERS[captcha.provider];
  const form = new URLSearchParams({ secret: captcha.secret ?? '', response: token });
  if (ip && isIP(ip)) form.set('remoteip', ip);
  const reply = await post(captcha.url ?? url, {
    body: String(form),
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    timeout: TIMEOUT,
    network,
  });
  const unverified = (problem: string): Answer => ({ result: 'unverified', reason: `${title} ${problem}` });
  if (reply.status === undefined) return unverified(`did not answer: ${reply.reason}`);
  if (reply.status >= 500 || reply.status === 429) return unverified(`answered HTTP ${reply.status}`);
  const json = parseJson(reply.body);
  if (!isRecord(json) || typeof json.success !== 'boolean')
    return unverified(`answered HTTP ${reply.status}, with no verdict`);

  // hCaptcha's score, which only its paid plans give, runs the other way.
  const isLow =
    captcha.provider === 'recaptcha' && typeof json.score === 'number' && json.score < captcha.minScore;
  if (json.success) return { result: isLow ? 'low-score' : 'passed' };
  const codes = [json['error-codes']].flat().map(String);
  const ofSecret = codes.find((code) => WRONG_SECRET.test(code));
  if (ofSecret) return unverified(`refuses the secret (${ofSecret})`);
  if (codes.includes('internal-error')) return unverified('had an internal error');
  return { result: codes.some((code) => SPENT.test(code)) ? 'spent' : 'bad' };
}
