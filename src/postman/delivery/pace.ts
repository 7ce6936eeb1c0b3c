import type { Destination } from '../../config/config.js';
import { changeShared } from '../../queue/change.js';
import type { Pace } from '../../queue/destination-state.js';
import type { SharedRecord } from '../../queue/store.js';
import { DAY, SECOND } from '../../support/duration.js';
import { randomToken } from '../../support/hash.js';
import type { Context } from '../context.js';

const DEFAULT_RETRY_AFTER = 5 * SECOND;

/** Keeps one destination's posts to its URL's rate, together with every other worker that posts there. */
export class Pacer {
  /** Between two posts; 0 for no limit. */
  readonly interval: number;
  readonly #context: Context;
  readonly #token = randomToken().slice(0, 16);
  /** Others wait this much longer, for the time between taking a slot and the post's arrival. */
  readonly #margin: number;
  readonly #sharesUrl: boolean;
  /** Having seen its own post answered, this worker needs no margin. */
  #ownNextAt: number | undefined;

  constructor(context: Context, destination: Destination) {
    const sharing = [...context.config.destinations.values()].filter(
      (other) => other === destination || (other.url !== undefined && other.url === destination.url),
    );
    this.#context = context;
    this.interval = Math.max(...sharing.map(({ rate }) => (rate ? Math.ceil(SECOND / rate) : 0)));
    this.#margin = Math.min(100, Math.ceil(this.interval / 2));
    this.#sharesUrl = sharing.length > 1;
  }

  async read(key: string): Promise<SharedRecord<Pace>> {
    return (await this.#context.store.shared.get<Pace>(key)) ?? { key, value: { nextAt: 0 } };
  }

  slotAt({ value }: SharedRecord<Pace>): number {
    if (!this.interval) return 0;
    // A head start over a destination on the same URL would let this one's backlog take every slot.
    return value.by === this.#token && !this.#sharesUrl ? (this.#ownNextAt ?? value.nextAt) : value.nextAt;
  }

  retryAt({ key, value }: SharedRecord<Pace>): number {
    return Math.max(value.retryAt ?? 0, this.#context.retryAt.get(key) ?? 0);
  }

  /** False when the record changed since it was read: another worker was quicker. */
  async take(access: { pace: SharedRecord<Pace> }): Promise<boolean> {
    if (!this.interval) return true;
    const { store, clock } = this.#context;
    this.#ownNextAt = undefined;
    const value = { nextAt: clock.now() + this.interval + this.#margin, by: this.#token };
    const slot = await store.shared.put({ ...access.pace, value });
    if (slot) access.pace = slot;
    return slot !== undefined;
  }

  /** Notes that a post which began at `startedAt` has been answered. `wait` is set for a `Retry-After`. */
  async posted(
    slot: SharedRecord<Pace>,
    startedAt: number,
    wait?: { ms: number | undefined },
  ): Promise<void> {
    const { store, clock, retryAt: known } = this.#context;
    const now = clock.now();
    const nextAt = Math.min(now, startedAt + this.#margin) + this.interval + 1;
    this.#ownNextAt = nextAt;
    const retryAt = wait ? now + Math.min(Math.max(wait.ms ?? DEFAULT_RETRY_AFTER, 100), DAY) + 1 : 0;
    if (wait) known.set(slot.key, retryAt);
    // Usually the slot as it was taken still covers the post, and nothing needs writing.
    else if (!this.interval || nextAt <= slot.value.nextAt) return;
    await changeShared<Pace>(store.shared, slot.key, (pace = slot.value) => ({
      value: {
        ...pace,
        nextAt: Math.max(pace.nextAt, nextAt),
        retryAt: Math.max(pace.retryAt ?? 0, retryAt),
      },
    }));
  }
}
