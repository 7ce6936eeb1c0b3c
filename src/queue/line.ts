import { DAY } from '../support/units/duration.js';
import { changeShared } from './change.js';
import { dueTime, type Stored } from './message.js';
import { type Place, placed, type Store, type Waiting } from './store.js';
import { byDueTime, Unsaved } from './unsaved.js';

/** Messages that may be passed again at every look, before a bookmark is worth a write. */
const WORTH_A_BOOKMARK = 5;
const BOOKMARK_LASTS = 7 * DAY;
const LARGEST_PAGE = 200;
/** For so many milliseconds, a store that had nothing in line is not asked again while unsaved messages wait. */
const EMPTY_FOR = 100;

interface Front {
  found: Waiting[];
  /** Where the reader stopped looking, if it did. */
  unreadFrom: number;
}

/**
 * The messages that wait for one destination, without those that this reader must skip, such as those that are
 * left for other settings. A bookmark behind the skipped ones at the front spares reading them again and again.
 */
export class Line {
  readonly #store: Store;
  readonly #destination: string;
  readonly #key: string;
  readonly #skips: (message: Stored) => boolean;
  /** These stand in line with those that the store has. */
  readonly #unsaved = new Unsaved();
  #bookmark: Place | undefined;
  #loaded = false;
  #passedSinceSaved = 0;
  #earliestNoticed = Infinity;
  #foundEmptyAt = -Infinity;

  /** Readers with the same `plan` skip the same messages, and share a bookmark. */
  constructor(store: Store, destination: string, plan: string, skips: (message: Stored) => boolean) {
    this.#store = store;
    this.#destination = destination;
    this.#key = `bookmark:${plan}:${destination}`;
    this.#skips = skips;
  }

  get unsaved(): Waiting[] {
    return this.#unsaved.due();
  }

  /** Tells of a stored message, which may have come to stand before the bookmark. Gives its due time, if it has one. */
  notice(message: Stored): number {
    this.#unsaved.remove(message.id);
    this.#foundEmptyAt = -Infinity;
    const dueAt = this.#skips(message) ? Infinity : dueTime(message, this.#destination);
    this.#earliestNoticed = Math.min(this.#earliestNoticed, dueAt);
    return dueAt;
  }

  /** Takes a message whose routing is not saved, if it is due here and there is room. */
  addUnsaved(routed: Stored, now: number): boolean {
    const dueAt = this.notice(routed);
    return dueAt <= now && this.#unsaved.add(placed(routed, this.#destination, dueAt));
  }

  /** Of these messages, the unsaved ones are the store's from now on. */
  handOver(messages: readonly Stored[]): void {
    for (const message of messages) if (this.#unsaved.has(message.id)) this.notice(message);
  }

  /** Up to `limit` messages, none due after `until`. */
  async next(limit: number, now: number, until?: number): Promise<Front> {
    const hasOnlyUnsaved = this.#unsaved.size > 0 && Math.abs(now - this.#foundEmptyAt) < EMPTY_FOR;
    if (hasOnlyUnsaved) return { found: this.#unsaved.due(until).slice(0, limit), unreadFrom: Infinity };

    const { found, unreadFrom } = await this.#nextStored(limit, now, until);
    if (!found.length && until === undefined) this.#foundEmptyAt = now;
    for (const { id } of found) this.#unsaved.remove(id);
    return { found: [...found, ...this.#unsaved.due(until)].sort(byDueTime).slice(0, limit), unreadFrom };
  }

  async #nextStored(limit: number, now: number, until?: number): Promise<Front> {
    await this.#checkBookmark();
    const found: Waiting[] = [];
    let after = this.#bookmark;
    let size = limit;
    let skipped = 0;
    for (;;) {
      const page = await this.#store.waiting(this.#destination, size, until, after);
      for (const message of page) {
        if (!this.#skips(message)) {
          found.push(message);
          if (found.length === limit) break;
        } else if (found.length || message.place.dueAt > now) {
          // The bookmark passes neither what has been found, which can go first, nor what is not due yet.
          return { found, unreadFrom: message.place.dueAt };
        } else {
          this.#bookmark = message.place;
          this.#passedSinceSaved++;
          skipped++;
        }
      }
      if (found.length === limit || page.length < size) return { found, unreadFrom: Infinity };
      after = page.at(-1)?.place;
      if (skipped > 1 && !this.#loaded && !found.length) after = (await this.#load()) ?? after;
      else if (skipped > 1) size = Math.min(size * 2, LARGEST_PAGE);
    }
  }

  /** Shares the bookmark with later runs, once it has moved far enough. */
  async save(now: number): Promise<void> {
    // It may have passed the place of an unsaved message.
    if (this.#passedSinceSaved < WORTH_A_BOOKMARK || this.#unsaved.size) return;
    const record = { value: this.#bookmark ?? {}, dueAt: now + BOOKMARK_LASTS };
    await changeShared(this.#store.shared, this.#key, () => record);
    this.#passedSinceSaved = 0;
  }

  async #checkBookmark(): Promise<void> {
    const noticed = this.#earliestNoticed;
    if (noticed === Infinity) return;
    if (!this.#loaded) await this.#load();
    if (this.#bookmark && noticed <= this.#bookmark.dueAt) {
      this.#bookmark = undefined;
      const stored = await this.#store.shared.get(this.#key);
      if (stored) await this.#store.shared.remove(stored);
    }
    if (this.#earliestNoticed === noticed) this.#earliestNoticed = Infinity;
  }

  async #load(): Promise<Place | undefined> {
    const { dueAt, id } = (await this.#store.shared.get<Partial<Place>>(this.#key))?.value ?? {};
    this.#loaded = true;
    if (dueAt === undefined || id === undefined || dueAt < (this.#bookmark?.dueAt ?? -Infinity)) return;
    this.#passedSinceSaved = 0;
    this.#bookmark = { dueAt, id };
    return this.#bookmark;
  }
}
