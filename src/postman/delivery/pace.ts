import type { Config, Destination } from '../../config/config.js';
import type { Outcome } from '../../destinations/outcome.js';
import type { Gate } from '../../operations/destinations/gate.js';
import { type Pace, paceRecord } from '../../records/kinds/pace.js';
import type { RecordKind, Records } from '../../records/records.js';
import { isAhead } from '../../support/async/clock.js';
import { randomToken } from '../../support/hash.js';
import { backoff, DAY, SECOND } from '../../support/units/duration.js';
import type { Sent } from './post.js';

const DEFAULT_RETRY_AFTER = 5 * SECOND;
/** This many 429s in a row are taken at their word. Each further one doubles the wait. */
const ORDINARY_429S = 2;

/** The right to post, with the pace as taking it left that. */
export interface Slot {
  kind: RecordKind<Pace>;
  pace: Pace;
}

/** Keeps one destination's posts to its URL's rate, together with every other worker that posts there. */
export class Pacer {
  /** Between two posts; 0 for no limit. */
  readonly interval: number;
  readonly #records: Records;
  readonly #destination: Destination;
  readonly #token = randomToken().slice(0, 16);
  /** Others wait this much longer, for the time between taking a slot and the post's arrival. */
  readonly #margin: number;
  readonly #isAloneAtUrl: boolean;
  /** Having seen its own post answered, this worker needs no margin. */
  #ownNextAt: number | undefined;
  /** What replies have said, and the queue does not have yet. */
  readonly #unwritten = new Set<() => Promise<unknown>>();

  constructor(config: Config, records: Records, destination: Destination) {
    const { id } = paceRecord(destination);
    const atUrl = [...config.destinations.values()].filter((other) => paceRecord(other).id === id);
    this.#records = records;
    this.#destination = destination;
    this.interval = Math.max(...atUrl.map(({ rate }) => (rate ? Math.ceil(SECOND / rate) : 0)));
    this.#margin = Math.min(100, Math.ceil(this.interval / 2));
    this.#isAloneAtUrl = atUrl.length === 1;
  }

  slotAt({ pace: { value } }: Gate): number {
    if (!this.interval) return 0;
    // A head start over a destination on the same URL would let this one's backlog take every slot.
    const isOwn = value.by === this.#token && this.#isAloneAtUrl;
    const slotAt = isOwn ? (this.#ownNextAt ?? value.nextAt) : value.nextAt;
    if (this.#isTooLate(slotAt)) return 0;
    // Whoever posted last goes first, since each loser of a race for the slot has claimed messages for nothing.
    return isOwn || !this.#isAloneAtUrl ? slotAt : slotAt + this.#margin;
  }

  /** Undefined when the pace has changed since the gate was read: another worker was quicker. */
  async take({ stored, pace: { value, version } }: Gate): Promise<Slot | undefined> {
    const kind = paceRecord(this.#destination, stored);
    if (!this.interval) return { kind, pace: value };
    this.#ownNextAt = undefined;
    const nextAt = this.#records.clock.now() + this.interval + this.#margin;
    const pace = { nextAt, by: this.#token, limited: value.limited };
    return (await this.#records.put(kind, pace, version)) && { kind, pace };
  }

  /** Notes that a post has been answered. */
  async posted({ kind, pace: taken }: Slot, { startedAt, outcome }: Sent): Promise<void> {
    const now = this.#records.clock.now();
    const nextAt = Math.min(now, startedAt + this.#margin) + this.interval + 1;
    this.#ownNextAt = nextAt;
    const wait = waitAfter(outcome, taken.limited ?? 0, now);
    // The slot as it was taken covers the post, however slow the reply, unless the post left far too late.
    const leftLate = this.interval > 0 && startedAt + this.interval * 0.75 > taken.nextAt;
    if (!wait && !leftLate && !taken.limited && !taken.retryAt) return;

    const write = async () => {
      await this.#records.change(kind, (pace) => {
        // Another post may have been told to wait since this one began.
        const standing = (pace.retryAt ?? 0) > Math.max(now, wait?.retryAt ?? 0) ? pace : undefined;
        const isLater = pace.nextAt > nextAt && !this.#isTooLate(pace.nextAt);
        return { ...(standing ?? wait), by: pace.by, nextAt: isLater ? pace.nextAt : nextAt };
      });
      this.#unwritten.delete(write);
    };
    this.#unwritten.add(write);
    await write();
  }

  /** Call it before the gate is read, so that no error of the queue loses a `Retry-After`. */
  async flush(): Promise<void> {
    for (const write of this.#unwritten) await write();
  }

  #isTooLate(slotAt: number): boolean {
    return isAhead(slotAt, this.#records.clock.now() + this.interval + this.#margin);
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
