// What the last survey by a postman with this plan has seen and left. It only spares reads.
import * as z from 'zod';
import { DAY } from '../../support/units/duration.js';
import type { RecordKind } from '../records.js';
import { fields, parse } from '../schema.js';

const schema = fields({
  /** Pending messages that stay outside the plan, such as another plan's or a newer release's. */
  all: z.number().catch(0),
  /** Those of them that no plan has routed. */
  unrouted: z.number().catch(0),
  /** Every message that was written up to this time has been seen. */
  through: z.number().catch(0),
});

export type SurveyNote = z.infer<typeof schema>;

export function surveyRecord(plan: string): RecordKind<SurveyNote> {
  return {
    id: `survey:${plan}`,
    read: (stored) => parse(schema, stored),
    dueAt: (_, now) => now + 7 * DAY,
    isCached: true,
  };
}
