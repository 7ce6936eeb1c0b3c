import {
  addUntold,
  HELD_KEY,
  type HeldRecord,
  noticeDueAt,
  readerOf,
  wholeHeldRecord,
} from '../../operations/held-record.js';
import { changeShared } from '../../queue/change.js';
import type { Stored } from '../../queue/message.js';
import type { Context } from '../context.js';

/** Knows when the owner is next to hear of held messages. It reads nothing while none is held. */
export class HeldNotices {
  readonly #context: Context;
  #record = wholeHeldRecord();

  constructor(context: Context) {
    this.#context = context;
  }

  /** As far as this process knows. */
  dueAt(destination: string): number {
    return noticeDueAt(this.#context.config, this.#record, destination, this.#context.clock.now());
  }

  /** Takes the record as housekeeping found it. */
  take(stored: Partial<HeldRecord>): void {
    this.#record = wholeHeldRecord(stored);
  }

  /** Call it before the messages are saved as spam, so that no crash leaves one held in silence. */
  async add(messages: readonly Stored[]): Promise<void> {
    const tellable = messages
      .filter(({ type }) => readerOf(this.#context.config, type))
      .sort((a, b) => a.createdAt - b.createdAt);
    if (!tellable.length) return;
    await this.change((record) => {
      let hasNews = false;
      for (const message of tellable) if (addUntold(record, message)) hasNews = true;
      return hasNews;
    });
  }

  /** `edit` changes the record in place, and says whether it did. */
  async change(edit: (record: HeldRecord, now: number) => boolean): Promise<void> {
    const { config, store, clock } = this.#context;
    let record = this.#record;
    await changeShared<Partial<HeldRecord>>(store.shared, HELD_KEY, (stored) => {
      const now = clock.now();
      record = wholeHeldRecord(stored);
      if (!edit(record, now)) return undefined;
      const dueAt = Math.min(
        ...[...config.destinations.keys()].map((name) => noticeDueAt(config, record, name, now)),
      );
      return { value: record, dueAt: dueAt < Infinity ? Math.max(dueAt, now) : undefined };
    });
    this.#record = record;
  }
}
