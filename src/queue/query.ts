// What a store can be asked for. The `order` of a query names an index, and with it the conditions that may be added.
import { dueTime, type Message, type Stored } from './message.js';
import type { Wanted } from './search.js';

export type Query = (ByTime | ByDueTime | ByJudgement | SpamWithFiles | InAnyOrder) & {
  /** How many messages the reader expects to take. A store reads in pages, and makes the first that large. */
  expected?: number;
};

/** Of `Wanted`, a store applies what it has an index for, and so may give more. `isWanted` decides. */
export interface ByTime extends Filter, Wanted {
  order: 'newest';
  /** As they stood at that census, and only those that were stored with their time. */
  asOf?: Census;
}

/** A destination's line, the earliest first. Each message has its `place`. */
export interface ByDueTime {
  order: 'due';
  destination: string;
  dueBy?: number;
  after?: Place;
}

/** Those that the owner has marked as spam or released, about the newest first. */
export interface ByJudgement {
  order: 'judged';
}

/** The oldest first. A store may give some that have been released. */
export interface SpamWithFiles {
  order: 'spam-with-files';
}

/** The cheapest way to read all that match. Where a store has the choice, the oldest come first. */
export interface InAnyOrder {
  order: 'any';
  /** `pending` also gives those that are stored as if they were, and need a repair. */
  state?: 'pending' | 'failed';
  /** Of the pending: a store may leave out those that are routed. */
  unrouted?: boolean;
  /** Of the pending: those that this census counted. */
  asOf?: Census;
  /** Of the failed: those that never had a destination, for one of these reasons. */
  reasons?: readonly string[];
  /** The Firebase user who sent them. */
  uid?: string;
}

export interface Filter {
  /** `createdAt` from this time on. */
  since?: number;
  /** `createdAt` before this time. */
  until?: number;
  /** Those behind this message in the list. If it is gone, others of the same millisecond may come again. */
  after?: Position;
}

export type Position = Pick<Message, 'id' | 'createdAt'>;

export function spellPosition({ createdAt, id }: Position): string {
  return `${createdAt}_${id}`;
}

export function readPosition(text: string): Position | undefined {
  const [, time, id] = /^(-?\d{1,15})_(.+)$/s.exec(text) ?? [];
  return id ? { createdAt: Number(time), id } : undefined;
}

/** Where a message stands in a destination's line. */
export interface Place {
  dueAt: number;
  id: string;
}

export interface Found extends Stored {
  place?: Place;
}

/** A message that a destination's index has at `dueAt`. It is damaged if its own record says otherwise. */
export function placed(message: Stored, destination: string, dueAt: number): Found {
  const agrees = dueTime(message, destination) === dueAt;
  return { ...message, place: { dueAt, id: message.id }, ...(!agrees && { damaged: true }) };
}

/** The pending messages of one instant, in numbers. */
export interface Census {
  /** By the store's own clock. */
  at: number;
  pending: number;
  /** Those that the given plan has not routed. */
  outsidePlan: number;
  /** Those that no plan has routed. */
  unrouted: number;
  /** The reads that a full census is billed for the failed and spam messages that it must count too. */
  cost: number;
  isQuick: boolean;
  /** The store's own name for that instant. */
  instant?: unknown;
}

export interface CensusOptions {
  /** Without one, and among `few` or fewer, every pending message counts as outside the plan and unrouted. */
  plan?: string;
  few?: number;
  /** Costs the same whatever is stored, and may miss the messages that were written without `dueAt`. */
  isQuick?: boolean;
}
