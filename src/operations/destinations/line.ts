import { dueTime, type Stored } from '../../queue/message.js';
import type { Found, Place } from '../../queue/query.js';
import type { Store } from '../../queue/store.js';
import { bookmarkRecord } from '../../records/kinds/bookmark.js';
import type { RecordKind, Records } from '../../records/records.js';

/** Fewer skipped messages than this are passed again at every look, which costs less than a write. */
const WORTH_A_BOOKMARK = 5;

export interface Front {
  /** The earliest first. */
  messages: Found[];
  /** When the first of them is due or, without one, when the line is worth another look. */
  dueAt: number;
}

interface Reader {
  store: Store;
  records: Records;
  /** Readers with the same plan skip the same messages, and have one bookmark. */
  plan: string;
}

/**
 * The messages that wait for one destination, without those that this reader must skip, such as those that are
 * left for other settings. A bookmark behind the skipped ones at the front spares reading them again and again.
 */
export class Line {
  readonly #reader: Reader;
  readonly #destination: string;
  readonly #skips: (message: Stored) => boolean;
  readonly #bookmark: RecordKind<Place | undefined>;
  #nextBookmark: Place | undefined;
  #earliestExpected = Infinity;

  constructor(reader: Reader, destination: string, skips: (message: Stored) => boolean) {
    this.#reader = reader;
    this.#destination = destination;
    this.#skips = skips;
    this.#bookmark = bookmarkRecord(reader.plan, destination);
  }

  /** Tells of a message that may have come to stand before the bookmark. Gives its due time here, if it has one. */
  expect(message: Stored): number {
    const dueAt = this.#skips(message) ? Infinity : dueTime(message, this.#destination);
    this.#earliestExpected = Math.min(this.#earliestExpected, dueAt);
    return dueAt;
  }

  /** The earliest due time that it has been told of since its last look. */
  get expectedAt(): number {
    return this.#earliestExpected;
  }

  /** Up to `limit` messages, none due after `dueBy`. */
  async front(limit: number, dueBy?: number): Promise<Front> {
    const { store, records } = this.#reader;
    await this.#dropOvertakenBookmark();
    const after = records.lastKnown(this.#bookmark);
    const messages: Found[] = [];
    let dueAt = Infinity;
    let skipped = 0;
    const query = { order: 'due', destination: this.#destination, dueBy, after, expected: limit } as const;
    for await (const message of store.find(query)) {
      const place = message.place as Place;
      if (!this.#skips(message)) {
        dueAt = Math.min(dueAt, place.dueAt);
        if (messages.push(message) === limit) break;
      } else if (messages.length || place.dueAt > records.clock.now()) {
        // The bookmark passes neither what has been found, which can go first, nor what is not due yet.
        dueAt = Math.min(dueAt, place.dueAt);
        break;
      } else if (++skipped === 2 && (await records.recall(this.#bookmark)).value?.id !== after?.id) {
        return this.front(limit, dueBy);
      } else if (skipped >= WORTH_A_BOOKMARK) {
        this.#nextBookmark = place;
      }
    }
    return { messages, dueAt };
  }

  /** For a postman, after a look: spares later ones what this one has skipped. */
  async saveBookmark(): Promise<void> {
    const place = this.#nextBookmark;
    this.#nextBookmark = undefined;
    if (place) await this.#reader.records.change(this.#bookmark, () => place);
  }

  async #dropOvertakenBookmark(): Promise<void> {
    const { records } = this.#reader;
    const expected = this.#earliestExpected;
    if (expected === Infinity) return;
    this.#nextBookmark = undefined;
    const { value } = await records.recall(this.#bookmark);
    if (value && expected <= value.dueAt) {
      const { version } = await records.readVersioned(this.#bookmark);
      if (!(await records.remove(this.#bookmark, version))) return this.#dropOvertakenBookmark();
    }
    if (this.#earliestExpected === expected) this.#earliestExpected = Infinity;
  }
}
