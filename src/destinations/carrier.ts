import type { Attachment, FileView } from '../messages/files/attachment.js';
import type { Extra } from '../messages/type.js';
import type { Clock } from '../support/async/clock.js';
import { loadHttpClient, type Network } from '../support/client/network.js';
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
  /** Absent when there are none. */
  files?: FileView[];
  /** A source's whole event. A handler gets a number that JavaScript would round as text. */
  event?: unknown;
  /** What its sender calls such an event. */
  eventKind?: string;
  /** Why its captcha could not be checked. */
  unverified?: string;
  /** With `inbox.links`: the address of its page. */
  inbox?: string;
}

/** Where and how one post goes. `reached` and `thread` are what earlier posts of its message came to. */
export interface Target extends Pick<Outcome, 'reached' | 'thread'> {
  url: string | undefined;
  timeout: number;
  network: Network;
  /** What a date in `Retry-After` is measured by. Default: the system's. */
  clock?: Clock;
  /** Takes the place of the destination's own recipients. Only for a body from `layoutForAddress`. */
  address?: string;
  /** The body is a raw type's payload. */
  isRaw?: boolean;
  /** For a kind that sends the files themselves, and the longest that such a post may take. */
  files?: { read(file: Attachment): AsyncIterable<Buffer>; timeout: number };
  /** How many of its message's posts broke off while they carried files. */
  brokeOff?: number;
  /** How many of its message's posts the destination has turned away. */
  turnedAway?: number;
}

/** Speaks one kind of destination's protocol. */
export interface Carrier {
  /** Without one, each body is an `OutgoingMessage`, and there are no digests. */
  layout?: Layout;
  /** Only a kind that can write to any address has one. */
  layoutForAddress?: Layout;
  /** A raw type's payload is a body as it stands. */
  takesRaw?: boolean;
  /** It sends nothing, so no limit on confirmations applies or is used up. */
  isStandIn?: boolean;
  /** Loads its library, so that this takes none of a post's time. By default, the HTTP client. */
  load?(): Promise<unknown>;
  /** Tries the way without posting, for a destination that no test message may go to. Never throws. */
  verify?(target: Target): Promise<Outcome>;
  /** Never throws. */
  send(body: object, target: Target): Promise<Outcome>;
}

export function prepare({ load = loadHttpClient }: Carrier): Promise<unknown> {
  return load();
}
