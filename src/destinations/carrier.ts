import type { Extra } from '../messages/type.js';
import type { Network } from '../support/network.js';
import type { Layout } from './layout.js';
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
  url: string | undefined;
  timeout: number;
  network: Network;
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
