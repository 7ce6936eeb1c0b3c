// What a queue's storage must do. Every decision is made above this line; a store only reads, and writes
// on the condition that nothing changed in between.
import type { Attachment } from '../messages/files/attachment.js';
import { HookpostError } from '../support/errors.js';
import type { Check } from './marks.js';
import type { Message, State, Stored } from './message.js';
import type { Census, CensusOptions, Found, Query } from './query.js';

export type Counts = Record<State, number>;

export const NO_MESSAGES: Counts = { pending: 0, delivered: 0, failed: 0, spam: 0 };

export interface CountOptions {
  /** Firestore bills counting, so what is asked often may leave the delivered at 0. */
  skipDelivered?: boolean;
  /** A store may stop counting a state once it has so many. */
  enough?: number;
  /** Only the messages of this type. */
  type?: string;
}

/** Of every message, and of those that are neither spam nor marked as handled. */
export interface Totals {
  all: number;
  toHandle: number;
}

/** From `since` on, and before `until`. */
export interface Span {
  since: number;
  until: number;
}

export type Refused = (message: Stored, reason: string) => Promise<void>;

/** `whole` leaves no trace, and gives all space back. `brief` does only as much as keeps no writer waiting for long. */
export type Compaction = 'whole' | 'brief';

export interface Store {
  /** Names the queue for a person. */
  readonly name: string;
  /** Where the store is a file: when that had last been written before it was opened. */
  readonly writtenAt?: number;
  readonly shared: SharedStore;
  readonly files: FileStore;

  /**
   * Resolves once the message is durable; false when its id is taken. A `fresh` one takes the store's time. The same
   * write keeps its files, and rejects if one of them has been given up.
   */
  insert(message: Message, options?: { fresh: boolean }): Promise<boolean>;
  get(id: string): Promise<Stored | undefined>;
  /**
   * Writes `read`, `dueAt` and `hookpost`. Gives each new version, or undefined where the stored one differed.
   * A message that the store will not write, while it writes others, goes to `refused`; without that, it rejects.
   */
  save(messages: readonly Stored[], refused?: Refused): Promise<(Stored | undefined)[]>;
  /** Deletes those that are unchanged, gives up their files in the same write, and counts them. */
  remove(messages: readonly Stored[]): Promise<number>;
  /** Of those that are unchanged: writes `extra`, and takes their files from them and gives those up. Gives those. */
  dropFiles(messages: readonly Stored[]): Promise<Stored[]>;

  /** Reads in pages, so a reader that stops early pays for little more than it took. */
  find(query: Query): AsyncIterable<Found>;
  /** Reports changes, as a hint only: some may be missed. */
  watch(watcher: Watcher): () => void;

  census(options?: CensusOptions): Promise<Census>;
  count(options?: CountOptions): Promise<Counts>;
  /** `enough` and `type` are as in `count`. */
  totals(enough: number, type?: string): Promise<Totals>;
  /** The counts of the messages written in each span. Each begins where the one before ends, at a quarter of an hour. */
  countIn(spans: readonly Span[], type?: string): Promise<Counts[]>;
  /** How many spam messages each check has caught. */
  countCaught(): Promise<Record<Check, number>>;
  /** When the oldest pending message was written. */
  oldestPending(): Promise<number | undefined>;

  /** Works on the search index for some milliseconds, and counts the messages; 0 once it is up to date. */
  updateIndex(): Promise<number>;
  /** Deletes the throttle stamps whose message is gone: those of these users, and all from `before` a time. */
  forgetSenders(uids: Iterable<string>, before?: number): Promise<void>;
  /** Rids the store's files of deleted messages. False if another program's read keeps their text there for now. */
  compact(effort: Compaction): Promise<boolean>;
  /** Where the store is a file: writes a private copy of it that holds all of one instant. */
  backUp?(file: string): Promise<void>;

  /** Rejects, with the cause, when a new message could not be stored. */
  checkWritable(): Promise<void>;
  close(): Promise<void>;
}

export interface Watcher {
  /** With the changed messages when the store has them at hand; without, anything may have changed. */
  changed(messages?: Stored[]): void;
  /** The watch is over; start another. */
  failed(error: unknown): void;
}

export interface SharedRecord {
  key: string;
  value: unknown;
  /** When the record expires, or has work for a postman. */
  dueAt?: number;
  /** Undefined for a record that is not stored yet. */
  version?: unknown;
}

/** The storage of `records/`. A key is a kind, optionally followed by `:` and a name. */
export interface SharedStore {
  /** A store may spare reading a large record anew, and give back the `known` one while that is current. */
  get(key: string, known?: SharedRecord): Promise<SharedRecord | undefined>;
  /** Gives the record with its new version, or undefined when the stored version differed. */
  put(record: SharedRecord): Promise<SharedRecord | undefined>;
  remove(record: SharedRecord): Promise<boolean>;
  due(now: number, limit: number): Promise<SharedRecord[]>;
}

/** A file's content is stored in pieces of this size. It is part of the format. */
export const CHUNK_BYTES = 512 * 1024;

export type FileEntry = Pick<Attachment, 'id' | 'size'>;

/** The content of files. A file is on its way from `begin` on, until its message keeps it or it is given up. */
export interface FileStore {
  /** It counts as used from now on, and as abandoned from `expiresAt` on. */
  begin(file: FileEntry, messageId: string, expiresAt: number): Promise<void>;
  /** Resolves once the piece is durable. `bytes` may then be used again. */
  write(id: string, index: number, bytes: Buffer): Promise<void>;
  read(id: string, index: number): Promise<Buffer | undefined>;
  messageIdOf(id: string): Promise<string | undefined>;
  /** The bytes of all files, kept or not. */
  used(): Promise<number>;
  /** The files that have been given up, or were not kept in time. */
  abandoned(now: number): Promise<FileEntry[]>;
  /** Gives a file up and deletes it, unless its message has kept it. */
  erase(file: FileEntry): Promise<void>;
  /** Gives up the files whose message has been deleted by something other than `remove`. */
  giveUpStrays(): Promise<void>;
}

export function fileGivenUp(): HookpostError {
  return new HookpostError('QUEUE_UNAVAILABLE', 'A file was cleared away before its message was stored.');
}

export function queueClosed(): HookpostError {
  return new HookpostError('QUEUE_UNAVAILABLE', 'The queue has been closed.');
}

export function kindOfKey(key: string): string {
  return key.replace(/:.*/, '');
}

/** A change to a record of these kinds can give a postman work, or outdate what it has read. */
export const WAKING_KINDS = ['destination', 'alerts', 'reply', 'learner', 'proofs'];
