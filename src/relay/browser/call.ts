import { TOO_LARGE } from '../../messages/fields.js';
import { refused, SendError } from './error.js';

export type Post = (url: string, request: RequestInit & { headers: [string, string][] }) => Promise<Response>;

/** One POST with a JSON answer. Throws when no answer came, or the server had a passing fault. */
export async function call<Body>(
  url: string,
  body: BodyInit,
  given: Record<string, string | null | undefined>,
  post: Post = fetch,
): Promise<[Body, Response]> {
  const headers = Object.entries(given).filter((header): header is [string, string] => Boolean(header[1]));
  const response = await post(url, {
    method: 'POST',
    headers,
    body,
    signal: AbortSignal.timeout(15_000),
  }).catch((cause) => {
    throw new SendError('OFFLINE', { cause });
  });
  const { status } = response;
  const json = status < 500 && (await response.json().catch(() => false));
  if (json) return [json, response];
  if (status === 413) throw new SendError('INVALID', { errors: [TOO_LARGE] });
  // What a static host or the wrong server answers. Waiting does not mend it.
  const isWrongAddress = (status > 399 && status < 408) || status === 501;
  throw isWrongAddress ? refused(`${status} ${url}`) : new SendError('UNAVAILABLE');
}

export const JSON_TYPE = { 'content-type': 'application/json' };

/** An emulator's address as the start of a URL. */
export function originOf(address: string): string {
  return /^https?:/.test(address) ? address : `http://${address}`;
}
