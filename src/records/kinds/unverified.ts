// The count of messages that were taken although their captcha could not be checked.
import * as z from 'zod';
import { DAY } from '../../support/units/duration.js';
import type { RecordKind, Records } from '../records.js';
import { fields, parse } from '../schema.js';

export const UNVERIFIED_KEPT_FOR = 7 * DAY;

const schema = fields({
  count: z.number().catch(0),
  lastAt: z.number().catch(0),
  /** Of the last one. */
  reason: z.string().catch(''),
});

export const UNVERIFIED: RecordKind<z.infer<typeof schema>> = {
  id: 'unverified',
  read: (stored) => parse(schema, stored),
  dueAt: ({ lastAt }) => lastAt + UNVERIFIED_KEPT_FOR,
};

export async function countUnverified(records: Records, more: number, reason: string): Promise<void> {
  await records.change(UNVERIFIED, (tally, now) => ({
    ...tally,
    count: tally.count + more,
    lastAt: now,
    reason,
  }));
}
