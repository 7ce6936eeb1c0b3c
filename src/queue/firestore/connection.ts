import type { Firestore, Query, QueryDocumentSnapshot } from 'firebase-admin/firestore';
import type { Config } from '../../config/config.js';
import type { Environment } from '../../config/environment.js';
import { systemClock, withDeadline } from '../../support/clock.js';
import { createFirestore } from './app.js';
import { explain, isPassing, TIMED_OUT } from './errors.js';

/** The SDK would retry a query for 44 s, and a commit for ten minutes. */
const DEADLINE = 8000;
/** Before the second try, and before the third and last. */
const PAUSES = [50, 250];

async function withRetries<Result>(work: () => Promise<Result>): Promise<Result> {
  for (const pause of PAUSES) {
    try {
      return await work();
    } catch (error) {
      if (!isPassing(error)) throw error;
    }
    await systemClock.sleep(pause);
  }
  return work();
}

/** Every call to Firestore goes through here, for retries, a deadline and errors that name their cure. */
export class Connection {
  readonly db: Firestore;
  readonly #env: Environment;
  readonly #signIn: () => Promise<void>;
  #signedIn: Promise<void> | undefined;
  readonly #calls = new Set<Promise<unknown>>();

  constructor(config: Config) {
    ({ db: this.db, signIn: this.#signIn } = createFirestore(config));
    this.#env = config.env;
  }

  /** `work` must be safe to repeat. A write that times out may still have been applied. */
  async call<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#signedIn ??= this.#signIn().catch((error) => {
      this.#signedIn = undefined;
      throw error;
    });
    const call: Promise<Result> = this.#signedIn
      .then(() => withRetries(work))
      .finally(() => this.#calls.delete(call));
    this.#calls.add(call);
    try {
      return await withDeadline(call, DEADLINE, () => TIMED_OUT);
    } catch (error) {
      throw explain(error, this.#env);
    }
  }

  async docs(query: Query): Promise<QueryDocumentSnapshot[]> {
    return (await this.call(() => query.get())).docs;
  }

  async count(query: Query): Promise<number> {
    return (await this.call(() => query.count().get())).data().count;
  }

  /** Pages grow from `first` to 200 documents, so a reader that stops early pays for few. */
  async *pages(query: Query, first = 25): AsyncIterable<QueryDocumentSnapshot[]> {
    for (let size = first, rest = query; ; size = Math.min(size * 2, 200)) {
      const page = await this.docs(rest.limit(size));
      if (page.length) yield page;
      if (page.length < size) return;
      rest = query.startAfter(page.at(-1));
    }
  }

  async close(): Promise<void> {
    // A call past its deadline may still be retrying, and on a terminated client that throws outside any `try`.
    const closing = Promise.allSettled(this.#calls).then(() => this.db.terminate());
    await withDeadline(closing, 1000, () => TIMED_OUT).catch(() => {});
  }
}
