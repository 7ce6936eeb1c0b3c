import { withDeadline } from './clock.js';
import { readUpTo } from './limits.js';

export const BODY_TIMEOUT = 10_000;
const TOO_SLOW = new Error('The body did not arrive in time.');

export type BodyProblem = 'too-large' | 'too-slow' | 'broken';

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
  try {
    const body = await withDeadline<Buffer | undefined>(reading, BODY_TIMEOUT, () => TOO_SLOW);
    return !body || body.length > maxBytes ? 'too-large' : body;
  } catch (error) {
    return error === TOO_SLOW ? 'too-slow' : 'broken';
  }
}
