// A time that was stored while the clock ran ahead must not be waited for once the clock is right again.
import { DAY, LONGEST_BACKOFF, SECOND } from '../support/units/duration.js';
import { askedTime, deliveriesOf, lastAttempt, waitingSince } from './deliveries.js';
import type { DestinationState, Pace, Trouble } from './destination-state.js';
import { type Delivery, type Message, track } from './message.js';

/** How far the clocks of two machines may differ. */
const SKEW = 5 * SECOND;

/** Whether something that has happened is dated in the future. */
export function isAhead(happenedAt: number | undefined, now: number): boolean {
  return happenedAt !== undefined && happenedAt > now + SKEW;
}

/** When a pause or a hold last ended, from which waiting counts anew. */
export function reopenedTime({ reopenedAt = 0 }: DestinationState, now: number): number {
  return isAhead(reopenedAt, now) ? 0 : reopenedAt;
}

/** The end of the wait that repeated 429s have earned. Unlike a `Retry-After`, it ends when the owner says so. */
export function backOffTime(
  { backOffAt = 0, askedAt = 0 }: Partial<Pace>,
  { reopenedAt = 0 }: DestinationState,
  now: number,
): number {
  const isOver = (reopenedAt > askedAt && reopenedAt <= now) || isAhead(backOffAt, now + LONGEST_BACKOFF);
  return isOver ? 0 : backOffAt;
}

export function isProbeTooLate({ triedAt, probeAt }: Trouble, now: number): boolean {
  return probeAt !== undefined && (isAhead(triedAt, now) || isAhead(probeAt, now + LONGEST_BACKOFF));
}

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

/** Whether a notice's next try is later than a lease or a back-off could have made it. */
export function isNoticeTooLate(notBefore: number | undefined, now: number, lease: number): boolean {
  return isAhead(notBefore, now + Math.max(lease, LONGEST_BACKOFF));
}
