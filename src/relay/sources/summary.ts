// The few lines that stand for an event whose type has no fields.
import { textAt } from '../../messages/event-path.js';
import type { Extra } from '../../messages/type.js';
import { isEmpty } from '../../messages/values.js';
import { isRecord } from '../../support/text/json.js';
import { opening } from '../../support/text/text.js';
import type { Way } from './way.js';

const MOST_LINES = 8;
const LONGEST_VALUE = 300;
const LEVELS = 4;
/** Nobody has chosen these lines, so they keep clear of what may open a door. */
const SECRET = /secret|token|passw|signature|otp|(api|private|access)[_-]?key/i;

export function summaryOf(event: unknown, { summary = {} }: Way): Extra[] {
  const known = Object.entries(summary).flatMap(([name, paths]) => {
    const value = textAt(event, ...paths);
    return value === undefined ? [] : { name, value };
  });
  // One line says too little, and shows that the event is of another shape.
  const lines = known.length > 1 ? known : firstValues(event);
  return lines.map(({ name, value }) => ({ name: opening(name, 60), value: opening(value, LONGEST_VALUE) }));
}

/** The plain values nearest to the top, each named by its key and that of its object. */
function firstValues(event: unknown): Extra[] {
  const lines: Extra[] = [];
  let level: { path: string[]; value: unknown }[] = [{ path: [], value: event }];
  for (let depth = 0; depth <= LEVELS && lines.length < MOST_LINES; depth++) {
    for (const { path, value } of level)
      if (typeof value !== 'object' && !isEmpty(value))
        lines.push({ name: path.slice(-2).join(' ') || 'text', value: String(value) });
    level = level.flatMap(({ path, value }) => partsOf(value, path));
  }
  return lines.slice(0, MOST_LINES);
}

/** A list's first item stands for it. */
function partsOf(value: unknown, path: string[]) {
  if (Array.isArray(value)) return [{ path, value: value[0] }];
  if (!isRecord(value)) return [];
  return Object.entries(value)
    .filter(([key]) => !SECRET.test(key))
    .map(([key, inner]) => ({ path: [...path, key], value: inner }));
}
