import { changeMessages, type Progress } from '../../queue/change.js';
import { type Stored, track } from '../../queue/message.js';
import type { Refused, Store } from '../../queue/store.js';
import type { Clock } from '../../support/async/clock.js';
import type { Edit } from './claim.js';

interface Entry {
  message: Stored;
  edit: Edit;
  recorded?(message: Stored): void;
}

/**
 * Results that the queue does not have yet. They stay here until it does, so that a write that failed is
 * retried without posting again. Results that pile up during one write go with the next.
 */
export class Recorder {
  readonly #store: Store;
  readonly #clock: Clock;
  readonly #refused: Refused;
  readonly #entries = new Map<string, Entry>();
  #writing: Promise<void> | undefined;
  #lingering: AbortController | undefined;

  /** `refused` takes a message whose result the store will not write. */
  constructor(store: Store, clock: Clock, refused: Refused) {
    this.#refused = refused;
    this.#clock = clock;
    this.#store = store;
  }

  get size(): number {
    return this.#entries.size;
  }

  /** Writes at once, or within `lingerMs` for results that may wait for others to be written with. */
  add(messages: readonly Stored[], edit: Edit, recorded?: Entry['recorded'], lingerMs = 0): void {
    for (const message of messages) this.#entries.set(message.id, { message, edit, recorded });
    // Whoever flushes next meets the error again.
    const write = () => this.flush().catch(() => {});
    if (!lingerMs) void write();
    else if (!this.#lingering) {
      const lingering = new AbortController();
      this.#lingering = lingering;
      void this.#clock.sleep(lingerMs, lingering.signal).then(() => {
        if (!lingering.signal.aborted) void write();
      });
    }
  }

  /** Resolves once at most `remaining` results are unwritten. */
  async flush(remaining = 0): Promise<void> {
    while (this.size > remaining) {
      this.#writing ??= this.#write().finally(() => {
        this.#writing = undefined;
      });
      await this.#writing;
    }
  }

  async #write(): Promise<void> {
    this.#lingering?.abort();
    this.#lingering = undefined;
    const entries = new Map(this.#entries);
    const messages = [...entries.values()].map(({ message }) => message);
    const edit: Edit = (message) => entries.get(message.id)?.edit(message);
    const progress = this.#progressOf(entries);
    const tooLarge = new Set<string>();
    const noteTooLarge: Refused = async ({ id }) => {
      tooLarge.add(id);
    };
    await changeMessages(this.#store, messages, edit, noteTooLarge, progress);

    // A document that had room for its claim has room for its result, though perhaps not for its history.
    const withoutHistory: Edit = (message) => {
      const edited = edit(message);
      return edited && track(edited, { history: [] });
    };
    const again = messages.filter(({ id }) => tooLarge.has(id));
    await changeMessages(this.#store, again, withoutHistory, this.#refused, progress);
    for (const entry of entries.values()) this.#finish(entry);
  }

  /** A queue that fails now and then would never get through all of a large batch in one try. */
  #progressOf(entries: Map<string, Entry>): Progress {
    return {
      written: (message) => {
        const entry = entries.get(message.id);
        if (entry) this.#finish(entry);
        entry?.recorded?.(message);
      },
      reread: (id, current) => {
        const entry = entries.get(id);
        if (!entry) return;
        if (current) entry.message = current;
        else this.#finish(entry);
      },
    };
  }

  /** A newer result for the same message stays. */
  #finish(entry: Entry): void {
    const { id } = entry.message;
    if (this.#entries.get(id) === entry) this.#entries.delete(id);
  }
}
