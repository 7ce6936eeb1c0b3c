// When the next post may go to one URL or chat, whichever postman sends it. It never expires.
import * as z from 'zod';
import type { Destination } from '../../config/config.js';
import { type Installed, pacingKeyOf } from '../../destinations/identity.js';
import { isAhead } from '../../support/async/clock.js';
import { DAY } from '../../support/units/duration.js';
import type { RecordKind } from '../records.js';
import { fields, optionalNumber, optionalText, parse } from '../schema.js';

const schema = fields({
  /** The earliest start of the next post. */
  nextAt: z.number().catch(0),
  /** Who took the last slot. */
  by: optionalText,
  /** The end of a `Retry-After`. */
  retryAt: optionalNumber,
  /** When that was asked for. */
  askedAt: optionalNumber,
  /** 429s in a row, and the end of the longer wait that they have earned. */
  limited: optionalNumber,
  backOffAt: optionalNumber,
});

export type Pace = z.infer<typeof schema>;

export function paceRecord(destination: Destination, state: Installed = {}): RecordKind<Pace> {
  return { id: `pace:${pacingKeyOf(destination, state)}`, read: (stored) => parse(schema, stored) };
}

/** A `Retry-After` that a clock noted while it ran ahead holds for as long as was asked, counted from now. */
export function restarted(pace: Pace, now: number): Pace | undefined {
  const { retryAt, askedAt = pace.nextAt } = pace;
  if (!retryAt || !(isAhead(askedAt, now) || isAhead(retryAt, now + DAY))) return undefined;
  const length = Math.min(Math.max(retryAt - askedAt, 0), DAY);
  return { ...pace, askedAt: now, retryAt: now + length, backOffAt: undefined };
}
