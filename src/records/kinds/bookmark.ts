// The place in a destination's line up to which postmen with this plan skip every message. It only spares reads.
import * as z from 'zod';
import type { Place } from '../../queue/query.js';
import { DAY } from '../../support/units/duration.js';
import type { RecordKind } from '../records.js';

const schema = z.object({ dueAt: z.number(), id: z.string() });

export function bookmarkRecord(plan: string, destination: string): RecordKind<Place | undefined> {
  return {
    id: `bookmark:${plan}:${destination}`,
    read: (stored) => schema.safeParse(stored).data,
    dueAt: (_, now) => now + 7 * DAY,
    isCached: true,
  };
}
