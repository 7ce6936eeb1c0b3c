import type { Destination } from '../../config/config.js';
import type { Outcome } from '../../destinations/outcome.js';
import { changeShared } from '../../queue/change.js';
import { type Pace, paceKey } from '../../queue/destination-state.js';
import type { SharedRecord } from '../../queue/store.js';
import { isAhead } from '../../queue/stored-times.js';
import { randomToken } from '../../support/hash.js';
import { backoff, DAY, SECOND } from '../../support/units/duration.js';
import type { Context } from '../context.js';

const DEFAULT_RETRY_AFTER = 5 * SECOND;
/** This many 429s in a row are taken at their word. Each further one doubles the wait. */
const ORDINARY_429S = 2;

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
    const key = paceKey(destination, {});
    const sharing = [...context.config.destinations.values()].filter((other) => paceKey(other, {}) === key);
    this.#context = context;
    this.interval = Math.max(...sharing.map(({ rate }) => (rate ? Math.ceil(SECOND / rate) : 0)));
    this.#margin = Math.min(100, Math.ceil(this.interval / 2));
    this.#sharesUrl = sharing.length > 1;
  }

  async read(key: string): Promise<SharedRecord<Pace>> {
    const { store, clock, retryAfter } = this.#context;
    const known = retryAfter.get(key);
    if (known) retryAfter.set(key, { ...known, ...this.#restarted(known, clock.now()) });

    const stored = await store.shared.get<Partial<Pace>>(key);
    const record = { key, ...stored, value: { nextAt: 0, ...stored?.value } };
    const restarted = this.#restarted(record.value, clock.now());
    if (!restarted) return record;
    return (
      (await store.shared.put({ ...record, value: { ...record.value, ...restarted } })) ?? this.read(key)
    );
  }

  slotAt({ value }: SharedRecord<Pace>): number {
    if (!this.interval) return 0;
    // A head start over a destination on the same URL would let this one's backlog take every slot.
    const isOwn = value.by === this.#token && !this.#sharesUrl;
    const slotAt = isOwn ? (this.#ownNextAt ?? value.nextAt) : value.nextAt;
    return this.#isTooLate(slotAt) ? 0 : slotAt;
  }

  retryAt({ key, value }: SharedRecord<Pace>): number {
    return Math.max(value.retryAt ?? 0, this.#context.retryAfter.get(key)?.retryAt ?? 0);
  }

  /** False when the record changed since it was read: another worker was quicker. */
  async take(access: { pace: SharedRecord<Pace> }): Promise<boolean> {
    if (!this.interval) return true;
    const { store, clock } = this.#context;
    this.#ownNextAt = undefined;
    const { limited } = access.pace.value;
    const value = { nextAt: clock.now() + this.interval + this.#margin, by: this.#token, limited };
    const slot = await store.shared.put<Pace>({ ...access.pace, value });
    if (slot) access.pace = slot;
    return slot !== undefined;
  }

  /** Notes that a post which began at `startedAt` has been answered. */
  async posted(access: { pace: SharedRecord<Pace> }, startedAt: number, outcome: Outcome): Promise<void> {
    const { store, clock, retryAfter } = this.#context;
    const { key, value: slot } = access.pace;
    const now = clock.now();
    const nextAt = Math.min(now, startedAt + this.#margin) + this.interval + 1;
    this.#ownNextAt = nextAt;

    const wait = waitAfter(outcome, slot.limited ?? 0, now);
    if (wait) retryAfter.set(key, wait);
    else if (this.retryAt(access.pace) <= now) retryAfter.delete(key);
    // The slot as it was taken covers the post, however slow the reply, unless the post left far too late.
    const leftLate = this.interval > 0 && startedAt + this.interval * 0.75 > slot.nextAt;
    if (!wait && !leftLate && !slot.limited && !slot.retryAt) return;

    const written = await changeShared<Pace>(store.shared, key, (pace = slot) => {
      // Another post may have been told to wait since this one began.
      const standing = (pace.retryAt ?? 0) > Math.max(now, wait?.retryAt ?? 0) ? pace : undefined;
      const later = pace.nextAt > nextAt && !this.#isTooLate(pace.nextAt);
      return { value: { ...(standing ?? wait), by: pace.by, nextAt: later ? pace.nextAt : nextAt } };
    });
    if (written) access.pace = written;
  }

  #isTooLate(slotAt: number): boolean {
    return isAhead(slotAt, this.#context.clock.now() + this.interval + this.#margin);
  }

  /** A `Retry-After` that a clock noted while it ran ahead holds for as long as was asked, counted from now. */
  #restarted({ retryAt, nextAt = 0, askedAt = nextAt - this.interval }: Partial<Pace>, now: number) {
    if (!retryAt || !(isAhead(askedAt, now) || isAhead(retryAt, now + DAY))) return undefined;
    const length = Math.min(Math.max(retryAt - askedAt, 0), DAY);
    return { askedAt: now, retryAt: now + length, backOffAt: undefined };
  }
}

/** What a reply asks for, and what it has earned after `before` 429s in a row. */
function waitAfter({ result, retryAfterMs }: Outcome, before: number, now: number) {
  if (result !== 'rate-limited' && retryAfterMs === undefined) return undefined;
  const asked = Math.min(Math.max(retryAfterMs ?? DEFAULT_RETRY_AFTER, 100), DAY);
  const limited = result === 'rate-limited' ? before + 1 : undefined;
  const doublings = (limited ?? 0) - ORDINARY_429S;
  const backOffAt = doublings > 0 ? now + backoff(doublings + 1, Math.max(asked, SECOND)) : undefined;
  return { askedAt: now, retryAt: now + asked + 1, limited, backOffAt };
}
