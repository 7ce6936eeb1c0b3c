// The secrets in the inbox's links and cookies. They are signed, so that a forged one is known without a read.
import { randomToken, safeEqual, signature } from '../support/hash.js';

export type Purpose = 'link' | 'session';

const TOKEN = /^([\da-f]{32}-(\d{1,15}))-([\da-f]{32})$/;

export function newToken(key: string, purpose: Purpose, expiresAt: number, secret = randomToken()): string {
  const body = `${secret}-${expiresAt}`;
  return `${body}-${signature(key, `${purpose} ${body}`)}`;
}

export function expiryOf(token: string): number {
  return Number(TOKEN.exec(token)?.[2]);
}

/** `key` is asked only for a token that has the right shape and has not expired. */
export async function isGenuine(
  token: string,
  purpose: Purpose,
  key: () => Promise<string>,
): Promise<boolean> {
  const [, body, expiresAt, signed] = TOKEN.exec(token) ?? [];
  if (!signed || Number(expiresAt) <= Date.now()) return false;
  return safeEqual(signed, signature(await key(), `${purpose} ${body}`));
}
