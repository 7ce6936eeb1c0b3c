import type {
  Firestore,
  Query,
  QueryDocumentSnapshot,
  Timestamp,
  Transaction,
} from 'firebase-admin/firestore';
import type { Config } from '../../config/config.js';
import type { Environment } from '../../config/environment.js';
import { systemClock, withDeadline } from '../../support/async/clock.js';
import { remember } from '../../support/async/remember.js';
import { Unfinished } from '../../support/async/unfinished.js';
import type { HookpostError } from '../../support/errors.js';
import { MINUTE } from '../../support/units/duration.js';
import { queueClosed } from '../store.js';
import { WriteCheck } from '../write-check.js';
import { createFirestore } from './app.js';
import { explain, passingKind, TIMED_OUT } from './errors.js';
import { takeOverRetries } from './sdk-retries.js';

export const DEADLINE = 8000;
/** Before each further try. A fault gets two; a Firestore that is out of reach or busy gets five seconds. */
const PAUSES = { fault: [50, 250], busy: [50, 250, 700, 1500, 2500] };

/** Every call to Firestore goes through here, for retries, a deadline and errors that name their cure. */
export class Connection {
  readonly db: Firestore;
  /** Told when a listener cannot stay open. */
  readonly onListenerFailure = new Set<(error: HookpostError) => void>();
  /** Resolves once the credentials have been checked. */
  readonly ready: () => Promise<void>;
  readonly #env: Environment;
  readonly #calls = new Unfinished();
  /** Each probe is billed, so a write that worked is trusted for long. */
  readonly #writes = new WriteCheck(5 * MINUTE);
  /** The last call failed for good. Until one works, none is retried. */
  #down = false;
  #closed = false;

  constructor(config: Config) {
    const { db, signIn } = createFirestore(config);
    this.db = db;
    this.ready = remember(signIn);
    this.#env = config.env;
    takeOverRetries(this.db, DEADLINE, (error) => {
      for (const listener of this.onListenerFailure) listener(this.explain(error));
    });
  }

  /** `work` must be safe to repeat. A write that times out may still have been applied. */
  async call<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#closed) throw queueClosed();
    const call = this.#calls.add(this.ready().then(() => this.#withRetries(work)));
    try {
      return await withDeadline(call, DEADLINE, () => TIMED_OUT);
    } catch (error) {
      throw this.explain(error);
    }
  }

  write<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#writes.watch(this.call(work));
  }

  checkWritable(probe: () => Promise<unknown>): Promise<void> {
    return this.#writes.check(() => this.call(probe));
  }

  explain(error: unknown): HookpostError {
    return explain(error, this.#env);
  }

  /** The error for a write that Firestore answered and would not make. */
  refusal(error: unknown): HookpostError {
    this.#writes.failed();
    return this.explain(error);
  }

  /** With `at`, as things stood at that time. */
  async docs(query: Query, at?: Timestamp): Promise<QueryDocumentSnapshot[]> {
    return (await this.call(() => (at ? this.#asOf(at, (past) => past.get(query)) : query.get()))).docs;
  }

  async count(query: Query, at?: Timestamp): Promise<number> {
    if (!at) return (await this.countNow(query)).count;
    return (await this.call(() => this.#asOf(at, (past) => past.get(query.count())))).data().count;
  }

  async countNow(query: Query): Promise<{ count: number; at: Timestamp }> {
    const snapshot = await this.call(() => query.count().get());
    return { count: snapshot.data().count, at: snapshot.readTime };
  }

  /** Pages grow from `first` to 200 documents, so a reader that stops early pays for few. */
  async *pages(query: Query, first = 25, at?: Timestamp): AsyncIterable<QueryDocumentSnapshot[]> {
    for (let size = Math.min(first, 200), rest = query; ; size = Math.min(size * 2, 200)) {
      const page = await this.docs(rest.limit(size), at);
      if (page.length) yield page;
      if (page.length < size) return;
      rest = query.startAfter(page.at(-1));
    }
  }

  /** Without `readTime`, a first read that fails leaves a rejection unhandled in the SDK, which ends the process. */
  #asOf<Result>(readTime: Timestamp, read: (past: Transaction) => Promise<Result>): Promise<Result> {
    return this.db.runTransaction(read, { readOnly: true, readTime });
  }

  async #withRetries<Result>(work: () => Promise<Result>): Promise<Result> {
    const until = performance.now() + DEADLINE;
    for (let retries = 0; ; retries++) {
      try {
        const result = await work();
        this.#down = false;
        return result;
      } catch (error) {
        const kind = passingKind(error);
        const pause = kind && !this.#down ? PAUSES[kind][retries] : undefined;
        if (pause === undefined || performance.now() + pause > until) {
          this.#down = true;
          throw error;
        }
        await systemClock.sleep(pause);
      }
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    // A call past its deadline may still be retrying, and on a terminated client that throws outside any `try`.
    const closing = this.#calls.settled().then(() => this.db.terminate());
    await withDeadline(closing, 1000, () => TIMED_OUT).catch(() => {});
  }
}
