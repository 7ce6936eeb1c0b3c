import { DAY } from '../support/duration.js';
import { changeShared } from './change.js';
import type { Stored } from './message.js';
import type { Place, Store, Waiting } from './store.js';

/** Messages that may be passed again at every look, before a bookmark is worth a write. */
const WORTH_A_BOOKMARK = 5;
const BOOKMARK_LASTS = 7 * DAY;
const LARGEST_PAGE = 200;

/**
 * The messages that wait for one destination, without those that this reader must skip, such as those that are
 * left for other settings. A bookmark behind the skipped ones at the front spares reading them again and again.
 */
export class Line {
  readonly #store: Store;
  readonly #destination: string;
  readonly #key: string;
  readonly #skips: (message: Stored) => boolean;
  #bookmark: Place | undefined;
  #loaded = false;
  #passedSinceSaved = 0;
  #earliestNoticed = Infinity;

  /** Readers with the same `plan` skip the same messages, and share a bookmark. */
  constructor(store: Store, destination: string, plan: string, skips: (message: Stored) => boolean) {
    this.#store = store;
    this.#destination = destination;
    this.#key = `bookmark:${plan}:${destination}`;
    this.#skips = skips;
  }

  /** Tells of a message that is not to be skipped, and may have come to stand before the bookmark. */
  notice(dueAt: number): void {
    this.#earliestNoticed = Math.min(this.#earliestNoticed, dueAt);
  }

  /** Up to `limit` messages, none due after `until`. `unreadFrom` is where it stopped looking, if it did. */
  async next(limit: number, now: number, until?: number): Promise<{ found: Waiting[]; unreadFrom: number }> {
    await this.#checkBookmark();
    const found: Waiting[] = [];
    let [after, size, skipped] = [this.#bookmark, limit, 0];
    for (;;) {
      const page = await this.#store.waiting(this.#destination, size, until, after);
      for (const message of page) {
        if (!this.#skips(message)) {
          if (found.push(message) === limit) break;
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
    if (this.#passedSinceSaved < WORTH_A_BOOKMARK) return;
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
