// What a queue's storage must do. Every decision is made above this line; a store only reads, and writes
// on the condition that nothing changed in between.
import type { Message, State, Stored } from './message.js';

export type Counts = Record<State, number>;

export interface Filter {
  state?: State;
  /** `createdAt` from this time on. */
  since?: number;
  /** `createdAt` before this time. */
  until?: number;
}

export interface Store {
  /** Names the queue for a person. */
  readonly name: string;
  readonly shared: SharedStore;

  /** Resolves once the message is durable; false when its id is taken. A `fresh` one takes the store's time. */
  insert(message: Message, options?: { fresh: boolean }): Promise<boolean>;
  get(id: string): Promise<Stored | undefined>;
  /** Writes `read`, `dueAt` and `hookpost`. Gives each new version, or undefined where the stored one differed. */
  save(messages: readonly Stored[]): Promise<(Stored | undefined)[]>;
  /** Deletes those that are unchanged, and counts them. */
  remove(messages: readonly Stored[]): Promise<number>;

  /** Routed messages that wait for a destination, the earliest due first, none due after `until`. */
  waiting(destination: string, limit: number, until?: number): Promise<Stored[]>;
  /**
   * Hands `route` every message for which `needsRouting(message, plan)` holds, a page at a time.
   * Resolves to false when it is certain that no message is pending.
   */
  survey(plan: string | undefined, route: (page: Stored[]) => Promise<void>): Promise<boolean>;
  /** Reports changes, as a hint only: some may be missed. */
  watch(watcher: Watcher): () => void;

  /** Firestore bills counting, so what is asked often may `skipDelivered`, which then counts as 0. */
  count(options?: { skipDelivered: boolean }): Promise<Counts>;
  /** When the oldest pending message was written. */
  oldestPending(): Promise<number | undefined>;
  /** Newest first, read in pages. */
  list(filter: Filter): AsyncIterable<Stored>;
  /** Every message, or every one of a Firebase user, read in pages. */
  all(uid?: string): AsyncIterable<Stored>;
  /** Deletes what is kept about a Firebase user besides their messages. */
  forgetSender(uid: string): Promise<void>;

  close(): Promise<void>;
}

export interface Watcher {
  /** With the changed messages when the store has them at hand; without, anything may have changed. */
  changed(messages?: Stored[]): void;
  /** The watch is over; start another. */
  failed(error: unknown): void;
}

export interface SharedRecord<Value = unknown> {
  key: string;
  value: Value;
  /** When housekeeping should look at the record. */
  dueAt?: number;
  /** Undefined for a record that is not stored yet. */
  version?: unknown;
}

/** Small records that workers share. A key is a kind, optionally followed by `:` and a name. */
export interface SharedStore {
  get<Value>(key: string): Promise<SharedRecord<Value> | undefined>;
  /** Gives the record with its new version, or undefined when the stored version differed. */
  put<Value>(record: SharedRecord<Value>): Promise<SharedRecord<Value> | undefined>;
  remove(record: SharedRecord): Promise<boolean>;
  due(now: number, limit: number): Promise<SharedRecord[]>;
}

export function kindOf(key: string): string {
  return key.replace(/:.*/, '');
}

/** A change to a record of these kinds can give a postman work. */
export const WAKING_KINDS = ['destination', 'alerts', 'reply'];
