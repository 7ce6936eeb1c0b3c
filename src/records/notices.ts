// All that Hookpost has to say beside messages, as it waits in an outbox, and where each kind goes.
import type { Config } from '../config/config.js';
import { readerOf } from './kinds/spam-notice.js';

const ALERT_EVENTS = [
  'held',
  'waiting',
  'failed',
  'dropped',
  'unverified',
  'proof',
  'space',
  'unsent',
  'refused',
  'recovered',
] as const;

/** Goes to `postman.alertTo`. */
export interface Alert {
  event: (typeof ALERT_EVENTS)[number];
  /** Absent when the messages have none yet, or the cause lies elsewhere. */
  destination?: string;
  cause?: string;
  /** The type whose messages lack proofs, or whose events are refused. */
  type?: string;
  reason?: string;
  count?: number;
  /** One of the messages. */
  messageId?: string;
}

/** Goes to the reader of `type`. Its messages are read when it is posted, so that it outlives no deleted text. */
export interface SpamNotice {
  event: 'spam';
  type: string;
  count: number;
  /** In the order in which they are listed. */
  ids: string[];
}

/** Tells a destination of the messages of one type that nobody has handled. They too are read when it is posted. */
export interface Reminder {
  event: 'reminder';
  to: string;
  type: string;
  count: number;
  /** There are more messages than were read. */
  mayBeMore?: boolean;
  ids: string[];
}

/** Goes to the reader of `type`, which has had no real message for its `quietAfter`. */
export interface QuietNotice {
  event: 'quiet';
  type: string;
  /** When the last one came; if none ever has, when a postman first looked. */
  since: number;
}

/** Goes through `inbox.mailVia` to a member. The link is made when it is posted, so that the queue never holds one. */
export interface SignInMail {
  event: 'sign-in';
  member: string;
  /** The page of the inbox that they came for. */
  next: string;
}

/** Goes through `inbox.mailVia` to a visitor. Its text is among the notes of their message. */
export interface ReplyMail {
  event: 'reply-mail';
  messageId: string;
  noteId: string;
}

export type InboxMail = SignInMail | ReplyMail;

/** Goes to the `response_url` of a command or a click. */
export interface SlackReply {
  event: 'reply';
  url: string;
  body: object;
  /** For the replacement of a post with buttons: the record of the notes that stand in for them. */
  notesKey?: string;
  /** How many posts the URL has taken. */
  uses?: number;
}

export type Notice = Alert | SpamNotice | QuietNotice | Reminder | InboxMail | SlackReply;

export interface Entry<Of extends Notice = Notice> {
  id: string;
  at: number;
  notice: Of;
  /** It is being posted, or backs off, until then. */
  notBefore?: number;
  /** When it was last taken to be posted. */
  triedAt?: number;
  /** Posts in a row that went wrong. */
  tries?: number;
  /** Why the last of them did. */
  problem?: string;
  /** It was turned away, and goes without its quotes. */
  plain?: boolean;
  expiresAt?: number;
}

export function isAlert(entry: Entry): entry is Entry<Alert> {
  return ALERT_EVENTS.some((event) => event === entry.notice.event);
}

export function isInboxMail(entry: Entry): entry is Entry<InboxMail> {
  return entry.notice.event === 'sign-in' || entry.notice.event === 'reply-mail';
}

export function quotesVisitors({ notice }: Entry): boolean {
  return notice.event === 'spam' || notice.event === 'reminder';
}

/** Undefined for a notice that these settings send nowhere, or that only a newer release knows. */
export function destinationOf(config: Config, entry: Entry): string | undefined {
  const { notice } = entry;
  if (notice.event === 'reminder') return notice.to;
  if (isInboxMail(entry)) return config.inbox.mailVia;
  if (notice.event === 'spam' || notice.event === 'quiet') return readerOf(config, notice.type);
  return isAlert(entry) ? config.postman.alertTo : undefined;
}
