import type { Dispatcher } from 'undici';
import type { Destination } from '../../config/config.js';
import type { Layout } from '../../layout/layout.js';
import type { Extra } from '../../messages/type.js';
import { parseRetryAfter, post, type Reply } from '../../support/post.js';
import type { Outcome } from './outcome.js';

/** What the `webhook` kind posts, and what a handler or a kind of your own is given. */
export interface OutgoingMessage {
  id: string;
  type: string;
  /** ISO 8601. */
  createdAt: string;
  payload: unknown;
  extra?: Extra[];
}

export interface Target {
  destination: Destination;
  url: string | undefined;
  timeout: number;
  dispatcher?: Dispatcher;
}

/** Speaks one kind of destination's protocol. */
export interface Carrier {
  /** Without one, each body is an `OutgoingMessage`, and there are no digests. */
  layout?: Layout;
  /** A raw type's payload is a body as it stands. */
  takesRaw?: boolean;
  /** Never throws. */
  send(body: object, target: Target): Promise<Outcome>;
}

/** Posts JSON. `classify` sees every reply, and leaves to the status what it does not recognise. */
export async function postJson(
  { url = '', timeout, dispatcher }: Target,
  request: { body: string; headers?: Record<string, string> },
  classify: (reply: Reply) => Outcome | undefined,
): Promise<Outcome> {
  const reply = await post(url, { ...request, timeout, dispatcher });
  if (reply.status === undefined) return { result: 'unavailable', reason: reply.reason };
  const { status } = reply;
  const retryAfterMs =
    status === 429 || status === 503 ? parseRetryAfter(reply.retryAfter, Date.now()) : undefined;
  return { status, retryAfterMs, ...(classify(reply) ?? byStatus(status)) };
}

function byStatus(status: number): Outcome {
  const reason = `HTTP ${status}`;
  if (status < 300) return { result: 'accepted' };
  if (status < 400)
    return { result: 'held', reason: `${reason}: the URL redirects, so it is not a webhook's` };
  if (status === 429) return { result: 'rate-limited', reason };
  if (status >= 500 || [408, 409, 423, 425].includes(status)) return { result: 'unavailable', reason };
  if (status === 410) return { result: 'held', certain: true, reason };
  return { result: [400, 413, 422].includes(status) ? 'refused' : 'held', reason };
}
