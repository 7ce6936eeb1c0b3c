import { isDeepStrictEqual } from 'node:util';
import { type Attachment, factsOf } from '../messages/files/attachment.js';
import type { Mailbox } from '../messages/mailbox.js';
import { type Extra, FINISHED_STATES } from '../messages/type.js';
import { JsonText } from '../support/text/exact-json.js';

/** The version of everything Hookpost stores: `hookpost.v`, shared records and exported lines. */
export const FORMAT = 1;

export const STATES = ['pending', ...FINISHED_STATES] as const;
export type State = (typeof STATES)[number];

/** What the sender wrote. It never changes, except that spam may lose its files. */
export interface Content {
  type: string;
  payload: unknown;
  extra?: Extra[];
  /** Absent when there are none. */
  files?: Attachment[];
  /** The Firebase user who sent it. */
  uid?: string;
  signedIn?: boolean;
  /** Absent on a message that was written straight into Firestore. */
  via?: 'relay' | 'server';
  /** A signed event, as its sender wrote it. It stays text, so that no number is rounded and no store minds its shape. */
  eventJson?: string;
  /** What its sender calls such an event. */
  eventKind?: string;
  /** A Firestore document's other top-level fields, which are its owner's. */
  own?: Record<string, unknown>;
}

/** Times are milliseconds since 1970. */
export interface Message extends Content {
  id: string;
  read: boolean;
  createdAt: number;
  /** Absent once there is nothing left to do. */
  dueAt?: number;
  hookpost?: Tracking;
}

/** A message as it was read. Saving it succeeds only while `version` is still the stored one. */
export interface Stored extends Message {
  version: unknown;
  /** What is stored disagrees with itself, as after an edit by hand. Saving the message puts that right. */
  damaged?: true;
}

/** The postman's record of a message. */
export interface Tracking {
  v: number;
  state: State;
  /** Names the settings that last changed `to`. Absent until a postman has routed the message. */
  plan?: string;
  /** The route that those settings chose, in words. */
  route?: string;
  to: Record<string, Delivery>;
  history: Attempt[];
  /** Why the message failed before it reached any destination. */
  reason?: string;
  /** The later `dueAt` that a server asked for. */
  notBefore?: number;
  mark?: Mark;
  /** Who had marked it as handled, while a spam mark stands in the place of that. */
  handled?: Click;
  /** The owner has said that it is not spam. */
  released?: Click;
  /** Why its captcha could not be checked. */
  unverified?: string;
  /** The last `retry` that came from Slack or the inbox. */
  retried?: Click;
  /** The oldest first. */
  notes?: Note[];
}

/** One message's way to one destination. */
export interface Delivery {
  state: 'pending' | 'delivered' | 'failed';
  /** While pending: when to try next or, under a claim, when the lease ends. */
  dueAt?: number;
  /** When `dueAt` was chosen, which shows whether the clock was right. */
  setAt?: number;
  /** When the wait began, if not with the message. */
  since?: number;
  claim?: string;
  /** Stands for the kind, URL and recipients that it leads to. Handlers and custom kinds have none. */
  target?: string;
  /** It goes to the message's sender, and so never makes the message delivered by itself. */
  confirms?: boolean;
  /** A confirmation that was not sent, for the `reason`. Its `state` is `delivered`, since nothing is left to do. */
  skipped?: boolean;
  /** Stands for the recipients who have it, while others do not. */
  reached?: string[];
  /** It was added to a message that had been routed already. */
  added?: boolean;
  /** Posts that ended in a passing fault or a refusal. */
  attempts: number;
  failingSince?: number;
  /** When the mail server first put off a confirmation's address. */
  putOffSince?: number;
  /** Posts that were turned away as if the destination were at fault. */
  turnedAway?: number;
  /** The destination's `holdsEnded` at the first of those that may have been this message's doing. */
  suspectFrom?: number;
  /** Times that it was turned away although the destination had accepted others since. */
  strikes?: number;
  /** How far a long message has got. `layout` names the text that `offset` counts in. */
  sent?: { parts: number; offset: number; layout: string; thread?: string };
  /** The formatted body was refused. */
  plain?: boolean;
  /** Posts that broke off while they carried its files. */
  brokeOff?: number;
  /** The largest digest that this message may still travel in. */
  digestCap?: number;
  finishedAt?: number;
  reason?: string;
}

export interface Attempt {
  at: number;
  destination: string;
  result: string;
  status?: number;
  reason?: string;
}

export interface Click {
  /** A Slack member id, `cli`, `inbox`, `member:NAME`, `hand` for an edit in the store, or the check that caught the message. */
  by: string;
  name?: string;
  at: number;
}

export interface Mark extends Click {
  as: 'handled' | 'spam';
  /** What the check found, in words. */
  reason?: string;
}

/** What an editor has written on a message's page. */
export interface Note extends Click {
  id: string;
  text: string;
  /** Set if the text is mailed to the message's sender. */
  reply?: Reply;
}

export interface Reply {
  to: string;
  /** Where an answer to it goes. */
  writer?: Mailbox;
  state: 'waiting' | 'sent' | 'failed';
  sentAt?: number;
  /** Why it has not left. */
  reason?: string;
}

export function stateOf({ read, hookpost }: Message): State {
  if (hookpost?.state === 'spam') return 'spam';
  if (read) return 'delivered';
  return hookpost?.state === 'failed' ? 'failed' : 'pending';
}

/** Written by a newer release, and to be left alone. */
export function isNewer(message: Message): boolean {
  return (message.hookpost?.v ?? FORMAT) > FORMAT;
}

/** Whether a postman has yet to route the message. */
export function needsRouting(message: Message): boolean {
  if (stateOf(message) !== 'pending' || isNewer(message)) return false;
  return message.hookpost?.state !== 'pending' || message.hookpost.plan === undefined;
}

/** When each destination that still waits for the message is due. The stores index this. */
export function dueTimes(message: Message): [destination: string, dueAt: number][] {
  if (stateOf(message) !== 'pending' || isNewer(message) || !message.hookpost?.plan) return [];
  return Object.entries(message.hookpost.to)
    .filter(([, delivery]) => delivery.state === 'pending')
    .map(([destination, delivery]) => [destination, delivery.dueAt ?? message.createdAt]);
}

/** When the message is due at one destination; `Infinity` if it does not wait for that one. */
export function dueTime(message: Message, destination: string): number {
  return dueTimes(message).find(([name]) => name === destination)?.[1] ?? Infinity;
}

/** The message with a changed record. `state`, `read` and `dueAt` follow from it here and nowhere else. */
export function track<M extends Message>(message: M, changes: Partial<Omit<Tracking, 'v' | 'state'>>): M {
  // An object that starts with a spread and then gets new keys takes Node ten times as long to make.
  const record = { state: 'pending', ...(message.hookpost ?? firstRecord(message)), ...changes, v: FORMAT };
  const routed = record.plan !== undefined;
  const states = Object.values(record.to).map(({ state }) => state);
  const hasReaders = Object.values(record.to).some(({ confirms }) => !confirms);
  const accepted = routed && !record.reason && hasReaders && states.every((each) => each === 'delivered');
  // An owner may set `read` by hand, and the postman never takes that back.
  const read = message.read || accepted;

  let state: State = 'failed';
  if (record.mark?.as === 'spam') state = 'spam';
  else if (read) state = 'delivered';
  else if (!routed || states.includes('pending')) state = 'pending';

  const next = { ...message, read, hookpost: { ...record, state } satisfies Tracking };
  if (state !== 'pending') return { ...next, dueAt: undefined };
  const times = dueTimes(next).map(([, dueAt]) => dueAt);
  return { ...next, dueAt: times.length ? Math.min(...times) : (record.notBefore ?? message.createdAt) };
}

function firstRecord({ createdAt, dueAt = createdAt }: Message): Omit<Tracking, 'v' | 'state'> {
  return { to: {}, history: [], ...(dueAt > createdAt && { notBefore: dueAt }) };
}

export function contentOf(message: Content): Content {
  const { type, payload, extra, files, uid, signedIn, via, eventJson, eventKind, own } = message;
  return { type, payload, extra, files, uid, signedIn, via, eventJson, eventKind, own };
}

export function eventOf({ eventJson }: Content): JsonText | undefined {
  return eventJson === undefined ? undefined : new JsonText(eventJson);
}

export function isSame(a: Content, b: Content): boolean {
  const essence = ({ type, payload, extra = [], files = [], uid, via, eventJson }: Content) => {
    // A document with neither `via` nor `uid` was written by the Admin SDK, which is a server too.
    const way = via ?? (uid === undefined ? 'server' : 'browser');
    return [type, payload, extra, files.map(factsOf), way, eventJson];
  };
  return isDeepStrictEqual(essence(a), essence(b));
}

/** Whether both stores can hold an id. Wider than what browsers may use: the Admin SDK picks any it likes. */
export function isDocumentId(id: string): boolean {
  return /^[^/\0]+$/.test(id) && !/^(\.\.?|__.*__)$/s.test(id) && Buffer.byteLength(id) <= 1500;
}
