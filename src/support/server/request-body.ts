import { withDeadline } from '../async/clock.js';
import { readUpTo } from '../async/streams.js';

export const BODY_TIMEOUT = 10_000;
const TOO_SLOW = new Error('The body did not arrive in time.');

export type BodyProblem = 'too-large' | 'too-slow' | 'broken';

/** For a refusal that leaves some of the body unread, after which the connection cannot be used again. */
export const CLOSE = { connection: 'close' };

/** A request's raw bytes. Stops reading at `maxBytes`, or after ten seconds. */
export async function readRequestBody(request: Request, maxBytes: number): Promise<Buffer | BodyProblem> {
  const declared = request.headers.get('content-length');
  if (Number(declared) > maxBytes) return 'too-large';
  // An HTTP server reads no more than the declared length, and reading it in one call is the fast path.
  const bounded = declared !== null && !request.headers.has('content-encoding');
  // Cancelling the stream would close the connection before the refusal is sent.
  const reading =
    bounded || !request.body
      ? request.arrayBuffer().then((bytes) => Buffer.from(bytes))
      : readUpTo(request.body.values({ preventCancel: true }), maxBytes);
  const body = await inTime<Buffer | undefined>(reading, BODY_TIMEOUT);
  if (typeof body === 'string') return body;
  return !body || body.length > maxBytes ? 'too-large' : body;
}

/** What a read of a body gives within so many milliseconds, or why it gave nothing. */
export function inTime<Read>(reading: Promise<Read>, ms: number): Promise<Read | 'too-slow' | 'broken'> {
  return withDeadline(reading, ms, () => TOO_SLOW).catch((error) =>
    error === TOO_SLOW ? 'too-slow' : 'broken',
  );
}
