import type { Config } from '../config/config.js';
import type { Sighting } from '../records/kinds/seen.js';
import { fingerprint, safeEqual } from '../support/hash.js';
import { DAY, SECOND } from '../support/units/duration.js';
import { isValidSlackRequest, WINDOW_SECONDS } from './verify.js';

export function isOpen({ env, slackApp }: Config): boolean {
  return Boolean(env.slackSigningSecret || slackApp.verificationToken);
}

/** `token` is the body's deprecated field. It counts only when the owner opted in, and never beside a bad signature. */
export function authenticate(
  config: Config,
  headers: Headers,
  body: Buffer,
  token: unknown,
): Sighting | undefined {
  const { slackSigningSecret: signingSecret } = config.env;
  const { verificationToken } = config.slackApp;
  const isGenuine =
    signingSecret && headers.has('x-slack-signature')
      ? isValidSlackRequest({ signingSecret, body, headers })
      : isToken(token, verificationToken);
  if (!isGenuine) return undefined;

  // Where tokens count, both kinds go by the body alone, or dropping the signature would make a replay look new.
  const time = verificationToken ? '' : headers.get('x-slack-request-timestamp');
  // A token has no time in it, so a replay can be known only for as long as it is remembered.
  const rememberedFor = verificationToken ? DAY : (2 * WINDOW_SECONDS + 60) * SECOND;
  const request = fingerprint(`${time}:${body.toString('latin1')}`);
  return { request, expiresAt: Date.now() + rememberedFor };
}

function isToken(given: unknown, expected: string | undefined): boolean {
  if (!expected || typeof given !== 'string') return false;
  return safeEqual(given, expected);
}
