// What relays have turned away: counts by type and cause. Never a value.
import { type Config, openTypes } from '../../config/config.js';
import { changeShared } from '../../queue/change.js';
import type { SharedStore } from '../../queue/store.js';
import { isRecord } from '../../support/text/json.js';
import { nearest } from '../../support/text/text.js';
import { DAY } from '../../support/units/duration.js';
import { ageOf, iso } from '../messages/view.js';

const KEY = 'refusals';
const KEPT_FOR = 7 * DAY;

/** Strangers choose origins, and the names of fields and unknown types. So many lines may hold such a name. */
export const MOST_NAMED = 50;
export const OTHER_TYPE = '(other)';

export interface Cause {
  type: string;
  code: string;
  origin?: string;
  field?: string;
}

export interface Tally extends Cause {
  count: number;
  lastAt: number;
}

export interface RefusalStatus extends Omit<Tally, 'lastAt'> {
  lastAt: string;
  /** For an unknown type, the one that was probably meant. */
  nearest?: string;
}

export function keyOfCause({ type, code, origin, field }: Cause): string {
  return JSON.stringify([type, code, origin, field]);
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

function hasNames({ type, code, origin, field }: Cause): boolean {
  return origin !== undefined || field !== undefined || (code === 'FORM_NOT_FOUND' && type !== OTHER_TYPE);
}

export async function storeRefusals(shared: SharedStore, tallies: readonly Tally[]): Promise<void> {
  const now = Date.now();
  await changeShared<{ lines?: unknown }>(shared, KEY, (record) => {
    const table = new Map(recent(record?.lines, now).map((line) => [keyOfCause(line), line]));
    for (const tally of tallies) addTally(table, tally);
    return { value: { lines: [...table.values()] }, dueAt: now + KEPT_FOR };
  });
}

function recent(lines: unknown, now: number): Tally[] {
  const isRecent = (line: unknown) => isRecord(line) && Math.abs(now - Number(line.lastAt)) < KEPT_FOR;
  return Array.isArray(lines) ? lines.filter(isRecent) : [];
}

/** The most frequent first. */
export async function readRefusals(
  config: Config,
  shared: SharedStore,
  now: number,
): Promise<RefusalStatus[]> {
  const record = await shared.get<{ lines?: unknown }>(KEY);
  return recent(record?.value.lines, now)
    .sort((a, b) => b.count - a.count || b.lastAt - a.lastAt)
    .map((line) => ({
      ...line,
      lastAt: iso(line.lastAt),
      nearest: line.code === 'FORM_NOT_FOUND' && hasNames(line) ? nearestForm(config, line.type) : undefined,
    }));
}

/** Only among the types that visitors may send, since a visitor gets to read it. */
export function nearestForm(config: Config, name: string): string | undefined {
  const open = openTypes(config).map((type) => type.name);
  return open.includes(name) ? undefined : nearest(name, open);
}

export function explainRefusal(refusal: RefusalStatus, now = Date.now()): string {
  const { type, code, origin, field, count, lastAt } = refusal;
  const parts = [
    `${count} × ${code} for ${type}`,
    field !== undefined && `field "${field}"`,
    origin !== undefined && `from ${origin}`,
    refusal.nearest && `the nearest type is ${refusal.nearest}`,
    `last ${ageOf(lastAt, now)} ago`,
  ];
  return parts.filter(Boolean).join(', ');
}

/** By code, for the refusals that a visitor cannot mend. */
export const REFUSAL_CURES: Partial<Record<string, string>> = {
  ORIGIN_NOT_ALLOWED: 'If that site is yours, add it to relay.origins.',
  FORM_NOT_FOUND: "Correct the form's action or data-hookpost, or add the type to the settings.",
  METHOD_NOT_ALLOWED: 'Give the form method="post".',
  REQUIRED_FIELD_MISSING: 'If the form has no such input, make the field `required: if-present`.',
  UNKNOWN_FIELD: "Declare that field, or list it in the type's `hide`.",
  TOO_MANY_FIELDS: "Declare some of the form's fields.",
  TYPE_CHOICE: "Make the field's options the same as the form's.",
  NO_FILE_UPLOADS: 'Declare that input as a field of kind file, or take it out of the form.',
  TYPE_FILE: 'Give the form enctype="multipart/form-data".',
  FILES_FULL: 'Run `hookpost purge`, or raise files.maxTotal.',
  TOO_LARGE: 'If those were real messages, raise relay.maxBody.',
  UNAUTHORIZED: "Check the type's `senders`, and the caller's key or token.",
  INVALID_TOKEN: "Give the tool a URL that ends in the type's `token`.",
  NO_SERVICE: 'A /hook/ URL needs a type with `raw: true` and a `token`.',
  CAPTCHA_MISSING: "Bots cause this. If visitors do too, put the provider's widget inside the form.",
  CAPTCHA_FAILED: "If no message passes, check that the form's site key and relay.captcha.secret are a pair.",
  CAPTCHA_LOW_SCORE: 'If those were real visitors, lower relay.captcha.minScore.',
  RATE_LIMITED: 'Behind a proxy, set relay.trustProxy, or all visitors share one limit.',
};
