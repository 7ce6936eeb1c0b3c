// What a handler's return value says. It may be another library's, passed on by `(message) => client.send(message)`.
import { messageOf, safeReason } from '../../support/errors.js';
import { isRecord } from '../../support/text/json.js';
import { excerpt } from '../../support/text/text.js';
import { askedWait, byStatus } from '../http.js';
import type { HandlerOutcome, Outcome } from '../outcome.js';

const RESULTS: unknown[] = ['accepted', 'rate-limited', 'unavailable', 'held', 'refused'];

/** Other words for failure, and our own when they are spelled otherwise. */
const FAILED =
  /^(fail(ed|ure)?|error(ed)?|reject(ed)?|denied|timeout|timed.?out|retry|rate.?limited|unavailable|held|refused)$/i;

/** Whatever does not plainly say that it failed is an acceptance. */
export function outcomeOfReturned(returned: unknown, now: number): Outcome {
  if (returned instanceof Error) return outcomeOfError('returned an error', returned);
  if (!isRecord(returned)) return { result: 'accepted' };
  if (RESULTS.includes(returned.result)) {
    const { result, reason, status, retryAfterMs, detail } = returned as unknown as HandlerOutcome;
    return { result, reason, status, retryAfterMs, detail };
  }
  return outcomeOfReply(returned, now) ?? outcomeOfReport(returned) ?? { result: 'accepted' };
}

/** The error's own text may quote the message, so it goes where no log takes it. */
export function outcomeOfError(what: string, error: unknown): Outcome {
  const detail = excerpt(messageOf(error).replace(/https?:\/\/\S+/g, '[URL]'), 200);
  return { result: 'unavailable', reason: `the handler ${what} (${safeReason(error)})`, detail };
}

/** An HTTP reply that is no success: `fetch` and axios have `status`, Node and undici `statusCode`. */
function outcomeOfReply(reply: Record<string, unknown>, now: number): Outcome | undefined {
  const { headers, status = reply.statusCode } = reply;
  const lowest = headers ? 300 : 400;
  if (typeof status !== 'number' || status < lowest || status > 599) return undefined;
  return { status, retryAfterMs: askedWait(status, retryAfterIn(headers), now), ...byStatus(status) };
}

function retryAfterIn(headers: unknown): string | undefined {
  if (!isRecord(headers)) return undefined;
  const value = typeof headers.get === 'function' ? headers.get('retry-after') : headers['retry-after'];
  return typeof value === 'string' ? value : undefined;
}

/** The ways in which clients report a failure without throwing. */
function outcomeOfReport({ result, ok, success, data, error }: Record<string, unknown>): Outcome | undefined {
  const failure = (what: string): Outcome => ({
    result: 'unavailable',
    reason: `the handler returned ${what}`,
  });
  if (typeof result === 'string' && FAILED.test(result)) return failure(`the result "${result}"`);
  if (ok === false) return failure('ok: false');
  if (success === false) return failure('success: false');
  // An `error` by itself may be a visitor's field, in a row that was stored.
  return error instanceof Error || (error && data === null) ? failure('an error') : undefined;
}
