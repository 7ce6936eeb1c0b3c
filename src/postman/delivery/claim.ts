// Every change that a worker makes to a delivery. Each is a pure edit, applied by a conditional write.
import type { Config } from '../../config/config.js';
import { type Attempt, type Delivery, dueTimes, type Stored, track } from '../../queue/message.js';
import { backoff } from '../../support/duration.js';
import { randomToken } from '../../support/hash.js';
import { excerpt } from '../../support/text.js';
import type { Outcome } from '../destinations/outcome.js';
import type { Post } from './compose.js';

const HISTORY_LENGTH = 20;

export type Edit = (message: Stored) => Stored | undefined;

export function dueAt(message: Stored, destination: string): number {
  return dueTimes(message).find(([name]) => name === destination)?.[1] ?? Infinity;
}

/** One worker's hold on some messages for one destination, until `endsAt`. */
export class Claim {
  readonly endsAt: number;
  readonly #destination: string;
  readonly #token = randomToken().slice(0, 16);
  /** Putting a message back at its old time keeps its place in line. */
  readonly #wasDue = new Map<string, number>();

  constructor(destination: string, endsAt: number) {
    this.#destination = destination;
    this.endsAt = endsAt;
  }

  /** Takes a message that is due by `until`. Another worker's lease counts as its due time. */
  take(until: number): Edit {
    return (message) => {
      const due = dueAt(message, this.#destination);
      const delivery = message.hookpost?.to[this.#destination];
      // A write that was reported as a conflict may have been applied, its answer lost.
      if (delivery?.claim === this.#token) return message;
      if (!delivery || due > until) return undefined;
      this.#wasDue.set(message.id, due);
      return this.#with(message, { ...delivery, claim: this.#token, dueAt: this.endsAt });
    };
  }

  release(): Edit {
    return this.#whileMine((delivery) => delivery);
  }

  /** Records how a post ended. Time before `reopenedAt` does not count towards giving up. */
  settle(post: Post, outcome: Outcome, now: number, retry: Config['postman']['retry'], reopenedAt = 0): Edit {
    const { result, status } = outcome;
    const reason = [outcome.reason, outcome.detail].filter(Boolean).join(': ');
    const attempt: Attempt = {
      at: now,
      destination: this.#destination,
      result,
      status,
      reason: excerpt(reason, 300) || undefined,
    };
    const size = post.messages.length;
    // One wait for the whole post, so that a digest's messages fall due together.
    const failures = Math.max(
      ...post.messages.map(({ hookpost }) => hookpost?.to[this.#destination]?.attempts ?? 0),
    );
    const retryAt = now + backoff(failures + 1, retry.first);

    return this.#whileMine((delivery) => {
      const { attempts, sent } = delivery;
      const tried = { ...delivery, attempts: attempts + 1, reason: attempt.reason };
      const failed = (why = attempt.reason): Delivery => ({
        state: 'failed',
        attempts: attempts + 1,
        sent,
        finishedAt: now,
        reason: why,
      });
      switch (result) {
        case 'accepted':
          if (!post.sent) return { state: 'delivered', attempts, finishedAt: now };
          return { ...delivery, sent: post.sent, failingSince: undefined, reason: undefined };
        case 'rate-limited':
          return delivery;
        case 'held':
          return { ...delivery, failingSince: undefined, reason: attempt.reason };
        case 'refused':
          if (size > 1) return { ...delivery, digestCap: 1 };
          return post.simplest ? failed() : { ...tried, plain: true };
        case 'unavailable': {
          const failingSince = Math.max(delivery.failingSince ?? now, reopenedAt);
          const deadline = failingSince + retry.giveUpAfter;
          // Only a post of its own can fail a message: in a digest the fault may be a neighbour's.
          if (now >= deadline && size === 1)
            return failed(`gave up after repeated faults: ${attempt.reason}`);
          const halve = size > 1 && (status ?? 0) >= 500;
          const digestCap = now >= deadline ? 1 : halve ? Math.ceil(size / 2) : delivery.digestCap;
          return {
            ...tried,
            failingSince,
            digestCap,
            dueAt: Math.min(retryAt, Math.max(deadline, now + retry.first)),
          };
        }
      }
    }, attempt);
  }

  /** `change` gets the delivery as it was before the claim. A newer claim is never overwritten. */
  #whileMine(change: (delivery: Delivery) => Delivery, attempt?: Attempt): Edit {
    return (message) => {
      const delivery = message.hookpost?.to[this.#destination];
      if (delivery?.claim !== this.#token) return undefined;
      return this.#with(
        message,
        change({ ...delivery, claim: undefined, dueAt: this.#wasDue.get(message.id) }),
        attempt,
      );
    };
  }

  #with(message: Stored, delivery: Delivery, attempt?: Attempt): Stored {
    const { to, history = [] } = message.hookpost ?? {};
    return track(message, {
      to: { ...to, [this.#destination]: delivery },
      history: attempt ? [...history, attempt].slice(-HISTORY_LENGTH) : history,
    });
  }
}
