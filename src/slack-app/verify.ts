import { createHmac } from 'node:crypto';
import { HookpostError } from '../support/errors.js';
import { safeEqual } from '../support/hash.js';

export interface SlackRequest {
  signingSecret: string;
  /** Exactly as it arrived. A body that was parsed and written anew does not verify. */
  body: string | Uint8Array | ArrayBuffer;
  /** With `x-slack-signature` and `x-slack-request-timestamp`, in any letter case. */
  headers: Pick<Headers, 'get'> | Record<string, string | number | string[] | undefined>;
  nowMilliseconds?: number;
}

export const WINDOW_SECONDS = 300;

/**
 * Throws a `HookpostError` unless Slack signed the request within 300 s of now. Its `code` is
 * `SLACK_SECRET_MISSING`, `SLACK_HEADER_INVALID`, `SLACK_REQUEST_STALE` or `SLACK_SIGNATURE_MISMATCH`.
 */
export function verifySlackRequest({
  signingSecret,
  body,
  headers,
  nowMilliseconds = Date.now(),
}: SlackRequest): void {
  if (!signingSecret)
    throw new HookpostError('SLACK_SECRET_MISSING', 'There is no signing secret to verify with.');
  const timestamp = headerOf(headers, 'x-slack-request-timestamp');
  const signature = headerOf(headers, 'x-slack-signature');
  if (!/^\d{1,12}$/.test(timestamp) || !signature.startsWith('v0=')) {
    throw new HookpostError('SLACK_HEADER_INVALID', "The request lacks Slack's timestamp or signature.");
  }
  if (!(Math.abs(Math.floor(nowMilliseconds / 1000) - Number(timestamp)) <= WINDOW_SECONDS)) {
    throw new HookpostError(
      'SLACK_REQUEST_STALE',
      `The request's time is more than ${WINDOW_SECONDS} s from now.`,
    );
  }
  const bytes = body instanceof ArrayBuffer ? new Uint8Array(body) : body;
  const expected = createHmac('sha256', signingSecret).update(`v0:${timestamp}:`).update(bytes).digest('hex');
  if (!safeEqual(signature, `v0=${expected}`)) {
    throw new HookpostError('SLACK_SIGNATURE_MISMATCH', 'The signature does not match the body.');
  }
}

export function isValidSlackRequest(request: SlackRequest): boolean {
  try {
    verifySlackRequest(request);
    return true;
  } catch {
    return false;
  }
}

function headerOf(headers: SlackRequest['headers'] | undefined, name: string): string {
  if (typeof headers?.get === 'function') return headers.get(name) ?? '';
  return String(Object.entries(headers ?? {}).find(([key]) => key.toLowerCase() === name)?.[1] ?? '');
}
