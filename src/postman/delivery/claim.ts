// Every change that a worker makes to a delivery. Each is a pure edit, applied by a conditional write.
import { deliveredAt, historyWith, twinsOf } from '../../queue/deliveries.js';
import { type Attempt, type Delivery, dueTime, type Stored, track } from '../../queue/message.js';
import { needsRepair } from '../../queue/repair.js';
import { randomToken } from '../../support/hash.js';
import { type Ending, reasonOf, settle, skipped } from './settle.js';

export type Edit = (message: Stored) => Stored | undefined;

/** Where the destination leads under this worker's settings. */
type Leads = Pick<Delivery, 'target' | 'confirms'>;

/** One worker's lease on some messages for one destination, from `startsAt` until `endsAt`. */
export class Claim {
  readonly startsAt: number;
  readonly endsAt: number;
  /** Each message as `take` would leave it, whether or not that was written. */
  readonly attempted = new Map<string, Stored>();
  readonly #destination: string;
  readonly #leads: Leads;
  readonly #token = randomToken().slice(0, 16);
  /** Putting a message back at its old time keeps its place in line. */
  readonly #places = new Map<string, Pick<Delivery, 'dueAt' | 'setAt'>>();

  constructor(destination: string, leads: Leads, now: number, lease: number) {
    this.#destination = destination;
    this.#leads = leads;
    this.startsAt = now;
    this.endsAt = now + lease;
  }

  holds(message: Stored): boolean {
    return message.hookpost?.to[this.#destination]?.claim === this.#token;
  }

  /** Takes a message that is due by `until`. Another worker's lease counts as its due time. */
  take(until: number): Edit {
    return (message) => {
      const due = dueTime(message, this.#destination);
      const stored = message.hookpost?.to[this.#destination];
      // A write that was reported as a conflict may have been applied, its answer lost.
      if (this.holds(message)) return message;
      if (!stored || due > until || needsRepair(message)) return undefined;

      const delivery = { ...stored, claim: undefined, ...this.#leads };
      const deferred = this.#deferToTwins(message, delivery);
      if (deferred) return this.#with(message, deferred);
      this.#places.set(message.id, { dueAt: due, setAt: delivery.setAt });
      const claimed = this.#with(message, {
        ...delivery,
        claim: this.#token,
        dueAt: this.endsAt,
        setAt: this.startsAt,
      });
      this.attempted.set(message.id, claimed);
      return claimed;
    };
  }

  release(): Edit {
    return this.#whileMine((delivery) => delivery);
  }

  /** Records how a post ended. */
  settle(ending: Ending): Edit {
    const { outcome, now: at } = ending;
    const { result, status } = outcome;
    const attempt = { at, destination: this.#destination, result, status, reason: reasonOf(outcome) };
    return this.#whileMine((delivery) => settle(delivery, ending), attempt);
  }

  /** Ends a confirmation that is not to be sent. */
  skip(reason: string, at: number): Edit {
    const attempt = { at, destination: this.#destination, result: 'skipped', reason };
    return this.#whileMine((delivery) => skipped(delivery, at, reason), attempt);
  }

  /** What has arrived under another name is not posted again, and what is on its way there is waited for. */
  #deferToTwins(message: Stored, delivery: Delivery): Delivery | undefined {
    const now = this.startsAt;
    const twins = twinsOf(message, this.#destination, delivery).map(([, twin]) => twin);
    if (twins.some(({ state }) => state === 'delivered')) return deliveredAt(now, delivery);
    const inFlight = twins.find(({ claim, dueAt = 0 }) => claim && dueAt > now);
    return inFlight && { ...delivery, dueAt: inFlight.dueAt, setAt: now };
  }

  /** `change` gets the delivery as it was before the claim. A newer claim is never overwritten. */
  #whileMine(change: (delivery: Delivery) => Delivery, attempt?: Attempt): Edit {
    return (message) => {
      const delivery = message.hookpost?.to[this.#destination];
      if (!delivery || !this.holds(message)) return undefined;
      return this.#with(
        message,
        change({ ...delivery, claim: undefined, ...this.#places.get(message.id) }),
        attempt,
      );
    };
  }

  #with(message: Stored, delivery: Delivery, attempt?: Attempt): Stored {
    const to = { ...message.hookpost?.to, [this.#destination]: delivery };
    if (delivery.state === 'delivered') {
      for (const [name, twin] of twinsOf(message, this.#destination, delivery))
        if (twin.state !== 'delivered') to[name] = deliveredAt(delivery.finishedAt ?? this.startsAt, twin);
    }
    return track(message, { to, history: attempt ? historyWith(message, attempt) : historyWith(message) });
  }
}
