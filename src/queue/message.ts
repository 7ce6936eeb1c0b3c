import { isDeepStrictEqual } from 'node:util';
import type { Extra } from '../messages/type.js';

/** The version of everything Hookpost stores: `hookpost.v`, shared records and exported lines. */
export const FORMAT = 1;

export const STATES = ['pending', 'delivered', 'failed', 'spam'] as const;
export type State = (typeof STATES)[number];

/** What the sender wrote. It never changes. */
export interface Content {
  type: string;
  payload: unknown;
  extra?: Extra[];
  /** The Firebase user who sent it. */
  uid?: string;
  signedIn?: boolean;
  /** Absent on a message that was written straight into Firestore. */
  via?: 'relay' | 'server';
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
}

/** The postman's record of a message. */
export interface Tracking {
  v: number;
  state: State;
  /** Names the routing table that `to` was made from. Absent until a postman has routed the message. */
  plan?: string;
  to: Record<string, Delivery>;
  history: Attempt[];
  /** Why the message failed before it reached any destination. */
  reason?: string;
  mark?: Mark;
  /** The last `retry` that came from Slack. */
  retried?: Click;
}

/** One message's way to one destination. */
export interface Delivery {
  state: 'pending' | 'delivered' | 'failed';
  /** While pending: when to try next or, under a claim, when the lease ends. */
  dueAt?: number;
  claim?: string;
  /** Posts that ended in a passing fault or a refusal. */
  attempts: number;
  failingSince?: number;
  /** How far a long message has got. `layout` names the text that `offset` counts in. */
  sent?: { parts: number; offset: number; layout: string };
  /** The formatted body was refused. */
  plain?: boolean;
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
  /** A Slack member id, or `honeypot`. */
  by: string;
  name?: string;
  at: number;
}

export interface Mark extends Click {
  as: 'handled' | 'spam';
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

/** Whether a postman has yet to route the message: at all or, given a `plan`, by that plan. */
export function needsRouting(message: Message, plan?: string): boolean {
  if (stateOf(message) !== 'pending' || isNewer(message)) return false;
  const tracking = message.hookpost;
  if (tracking?.state !== 'pending' || tracking.plan === undefined) return true;
  return plan !== undefined && tracking.plan !== plan;
}

/** When each destination that still waits for the message is due. The stores index this. */
export function dueTimes(message: Message): [destination: string, dueAt: number][] {
  if (stateOf(message) !== 'pending' || isNewer(message) || !message.hookpost?.plan) return [];
  return Object.entries(message.hookpost.to)
    .filter(([, delivery]) => delivery.state === 'pending')
    .map(([destination, delivery]) => [destination, delivery.dueAt ?? message.createdAt]);
}

/** The message with a changed record. `state`, `read` and `dueAt` follow from it here and nowhere else. */
export function track<M extends Message>(message: M, changes: Partial<Omit<Tracking, 'v' | 'state'>>): M {
  const record = { to: {}, history: [], ...message.hookpost, ...changes, v: FORMAT };
  const deliveries = Object.values<Delivery>(record.to);
  const read =
    record.plan === undefined
      ? message.read
      : !record.reason && deliveries.every(({ state }) => state === 'delivered');
  const waiting = record.plan === undefined ? !read : deliveries.some(({ state }) => state === 'pending');
  const state = record.mark?.as === 'spam' ? 'spam' : waiting ? 'pending' : read ? 'delivered' : 'failed';
  const next = { ...message, read, hookpost: { ...record, state } satisfies Tracking };
  const times = dueTimes(next).map(([, dueAt]) => dueAt);
  if (state !== 'pending') return { ...next, dueAt: undefined };
  return { ...next, dueAt: times.length ? Math.min(...times) : message.createdAt };
}

export function contentOf({ type, payload, extra, uid, signedIn, via }: Content): Content {
  return { type, payload, extra, uid, signedIn, via };
}

export function isSame(a: Content, b: Content): boolean {
  const essence = ({ type, payload, extra = [], uid, via }: Content) => {
    // A document with neither `via` nor `uid` was written by the Admin SDK, which is a server too.
    return [type, payload, extra, via ?? (uid === undefined ? 'server' : 'browser')];
  };
  return isDeepStrictEqual(essence(a), essence(b));
}

/** Whether both stores can hold an id. Wider than what browsers may use: the Admin SDK picks any it likes. */
export function isDocumentId(id: string): boolean {
  return /^[^/\0]+$/.test(id) && !/^(\.\.?|__.*__)$/s.test(id) && Buffer.byteLength(id) <= 1500;
}
