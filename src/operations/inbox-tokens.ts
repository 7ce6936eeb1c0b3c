// The secrets in the inbox's links and cookies. They are signed, so that a forged one is known without a read.
import { createHmac } from 'node:crypto';
import { randomToken, safeEqual } from '../support/hash.js';

export type Purpose = 'link' | 'session';

const TOKEN = /^([\da-f]{32}-(\d{1,15}))-([\da-f]{32})$/;

function sign(key: string, text: string): string {
  return createHmac('sha256', key).update(text).digest('hex').slice(0, 32);
}

export function newToken(key: string, purpose: Purpose, expiresAt: number): string {
  const body = `${randomToken()}-${expiresAt}`;
  return `${body}-${sign(key, `${purpose} ${body}`)}`;
}

/** `key` is asked only for a token that has the right shape and has not expired. */
export async function isGenuine(
  token: string,
  purpose: Purpose,
  key: () => Promise<string>,
): Promise<boolean> {
  const [, body, expiresAt, signature] = TOKEN.exec(token) ?? [];
  if (!signature || Number(expiresAt) <= Date.now()) return false;
  return safeEqual(signature, sign(await key(), `${purpose} ${body}`));
}
