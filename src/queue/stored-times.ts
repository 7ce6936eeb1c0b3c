// A time that was stored while the clock ran ahead must not be waited for once the clock is right again.

import { isAhead } from '../support/async/clock.js';
import { DAY, LONGEST_BACKOFF } from '../support/units/duration.js';
import { askedTime, deliveriesOf, lastAttempt, waitingSince } from './deliveries.js';
import { type Delivery, type Message, track } from './message.js';

/** Whether a pending delivery is due later than it could honestly be. */
export function isDueTooLate(message: Message, name: string, now: number, lease: number): boolean {
  const { dueAt, setAt, claim } = message.hookpost?.to[name] ?? {};
  if (!isAhead(dueAt, now) || dueAt === askedTime(message)) return false;
  // Another worker's lease may be longer than ours, but without `setAt` ours is all there is to go by.
  const longestLease = setAt === undefined ? lease : Math.max(lease, DAY);
  if (isAhead(dueAt, now + (claim ? longestLease : LONGEST_BACKOFF))) return true;
  if (setAt !== undefined || claim) return isAhead(setAt, now);
  const lastTry = lastAttempt(message, name);
  return !lastTry || isAhead(lastTry.at, now);
}

/** The latest time that a lease or a back-off could have given a notice's next try. */
export function latestNextTry(now: number, lease: number): number {
  return now + Math.max(lease, LONGEST_BACKOFF);
}

/** The message with every such time brought back; the very same message if it has none. */
export function withHonestTimes<M extends Message>(message: M, now: number, lease: number): M {
  const mended: Record<string, Delivery> = {};
  for (const [name, delivery] of deliveriesOf(message)) {
    if (delivery.state !== 'pending') continue;
    if (isDueTooLate(message, name, now, lease)) {
      // Whoever holds a claim may still be posting, so its lease starts over.
      const dueAt = delivery.claim ? now + lease : (askedTime(message) ?? Math.min(message.createdAt, now));
      mended[name] = { ...delivery, dueAt, setAt: now };
    }
    const since = waitingSince(message, name);
    if (isAhead(since, now) && since !== askedTime(message))
      mended[name] = { ...(mended[name] ?? delivery), since: now };
  }
  if (!Object.keys(mended).length) return message;
  return track(message, { to: { ...message.hookpost?.to, ...mended } });
}
