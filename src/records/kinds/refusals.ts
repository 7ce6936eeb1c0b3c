// What relays have turned away: counts by type and cause. Never a value.
import * as z from 'zod';
import type { Config } from '../../config/config.js';
import { isRecent } from '../../support/async/clock.js';
import { DAY } from '../../support/units/duration.js';
import type { RecordKind, Records } from '../records.js';
import { fields, listOf, optionalText, parse } from '../schema.js';

const RECENT = 7 * DAY;

/** Senders choose origins, and the names of fields, events and unknown types. So many lines may hold such a name. */
export const MOST_NAMED = 50;
export const OTHER_TYPE = '(other)';
/** The code of a signed event that is not wanted. It is counted with the refusals, though its sender gets a 200. */
export const IGNORED = 'EVENT_IGNORED';

const line = fields({
  type: z.string(),
  code: z.string(),
  origin: optionalText,
  field: optionalText,
  /** Of an event. */
  kind: optionalText,
  count: z.number(),
  lastAt: z.number(),
});
const schema = fields({ lines: listOf(line) });

export type Tally = z.infer<typeof line>;
export type Cause = Omit<Tally, 'count' | 'lastAt'>;

function refusalsRecord(keptFor: number): RecordKind<{ lines: Tally[] }> {
  return { id: 'refusals', read: (stored) => parse(schema, stored), dueAt: (_, now) => now + keptFor };
}

/** The alert of a quiet type names all since its last message, and a postman may be late with it. */
export function refusalsLast({ types }: Config): number {
  return Math.max(RECENT, ...[...types.values()].map(({ quietAfter = 0 }) => 2 * quietAfter));
}

function within(span: number, lines: Tally[], now: number): Tally[] {
  return lines.filter(({ lastAt }) => isRecent(lastAt, span, now));
}

export async function recentRefusals(records: Records, now: number, span = RECENT): Promise<Tally[]> {
  return within(span, (await records.read(refusalsRecord(span))).lines, now);
}

/** Gives the sums that those lines have come to. */
export async function storeRefusals(
  records: Records,
  tallies: readonly Tally[],
  keptFor = RECENT,
): Promise<Tally[]> {
  let table = new Map<string, Tally>();
  await records.change(refusalsRecord(keptFor), ({ lines }, now) => {
    table = new Map(within(keptFor, lines, now).map((each) => [keyOfCause(each), each]));
    for (const tally of tallies) addTally(table, tally);
    return { lines: [...table.values()] };
  });
  return tallies.flatMap((tally) => table.get(keyOfCause(tally)) ?? []);
}

export function keyOfCause({ type, code, origin, field, kind }: Cause): string {
  return JSON.stringify([type, code, origin, field, kind]);
}

export function withoutNames({ type, code }: Cause): Cause {
  return { type: code === 'FORM_NOT_FOUND' ? OTHER_TYPE : type, code };
}

/** Adds a count to a table. When the table is full, its least line loses its names, and keeps its count. */
export function addTally(table: Map<string, Tally>, tally: Tally): void {
  const key = keyOfCause(tally);
  const known = table.get(key);
  if (known) {
    known.count += tally.count;
    known.lastAt = Math.max(known.lastAt, tally.lastAt);
    return;
  }
  const named = [...table.values()].filter(hasNames);
  table.set(key, { ...tally });
  const [least] = named.sort((a, b) => a.count - b.count || a.lastAt - b.lastAt);
  if (!least || !hasNames(tally) || named.length < MOST_NAMED) return;
  table.delete(keyOfCause(least));
  addTally(table, { ...withoutNames(least), count: least.count, lastAt: least.lastAt });
}

export function hasNames({ type, code, origin, field, kind }: Cause): boolean {
  return (origin ?? field ?? kind) !== undefined || (code === 'FORM_NOT_FOUND' && type !== OTHER_TYPE);
}
