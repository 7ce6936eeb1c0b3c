// The two limits on confirmations: one a day for an address, and so many a day for a destination.
import * as z from 'zod';
import { fingerprint } from '../../support/hash.js';
import { DAY, HOUR } from '../../support/units/duration.js';
import type { RecordKind } from '../records.js';
import { fields, listOf, optionalNumber, optionalText, parse } from '../schema.js';

/** The last try at a confirmation to one address. `by` stands for the message and the destination. */
const confirmed = fields({ by: optionalText, at: optionalNumber });

/** For each hour, the time of its last confirmation and their count. */
const tally = fields({ hours: listOf(z.tuple([z.number(), z.number()])) });

type Confirmed = z.infer<typeof confirmed>;
type Tally = z.infer<typeof tally>;
type Hour = Tally['hours'][number];

const dueAt = (_: unknown, now: number) => now + DAY;

export function confirmedRecord(mailbox: string): RecordKind<Confirmed> {
  return { id: `confirmed:${fingerprint(mailbox)}`, read: (stored) => parse(confirmed, stored), dueAt };
}

export function confirmationsRecord(destination: string): RecordKind<Tally> {
  return { id: `confirmations:${destination}`, read: (stored) => parse(tally, stored), dueAt };
}

/** Who has had the address's confirmation of the last day, and so may try again. */
export function holderOf({ by, at = 0 }: Confirmed, now: number): string | undefined {
  return now - at < DAY ? by : undefined;
}

export const hourOf = (time: number) => Math.floor(time / HOUR);

/**
 * Undefined if the last 24 hours have had `perDay` already. A further try moves its count on from `countedAt`, or what
 * waited through an outage would come on top of the next day's.
 */
export function withOneMore(
  { hours }: Tally,
  perDay: number,
  now: number,
  countedAt = -1,
): Tally | undefined {
  const sum = (some: Hour[]) => some.reduce((total, [, count]) => total + count, 0);
  const recent = hours
    .map(([at, count]): Hour => [at, hourOf(at) === hourOf(countedAt) ? count - 1 : count])
    .filter(([at, count]) => count > 0 && Math.abs(now - at) < DAY);
  if (sum(recent) >= perDay) return undefined;
  const earlier = recent.filter(([at]) => hourOf(at) !== hourOf(now));
  return { hours: [...earlier, [now, sum(recent) - sum(earlier) + 1]] };
}
