// Where a value is in an event: keys and list positions, as in `commits.0.id`, `items[*].title` or `labels["app.name"]`.
import { isNested } from '../support/text/json.js';

const STEP = /\["([^"]*)"\]|[^.[\]]+/g;
const BRACKETS = /\[(?:"[^"]*"|\d+|\*)\]/.source;
const KEY = /[^.[\]{}]+/.source;

export const PATH = new RegExp(`^(?!\\$\\.)(?:${KEY}|${BRACKETS})(?:\\.${KEY}|${BRACKETS})*$`);

/** In place of a path: the event's kind, which some senders give only in a header. */
export const KIND = '_event';

/** For one who names it where only a field can stand. */
export const KIND_HINT = `Declare a field with from: ${KIND}, and name that`;

/** None where the path leads nowhere, and several after a `*`. */
export function valuesAt(event: unknown, path: string): unknown[] {
  let values = [event];
  for (const [written, quoted] of path.matchAll(STEP))
    values = values.flatMap((value) => {
      if (!isNested(value)) return [];
      if (written === '*') return Object.values(value);
      const key = quoted ?? written;
      return Object.hasOwn(value, key) ? [Object(value)[key]] : [];
    });
  return values;
}

/** The first of the paths that leads to a text or a number. */
export function textAt(event: unknown, ...paths: string[]): string | undefined {
  const values = paths.flatMap((path) => valuesAt(event, path));
  const found = values.find((value) => (typeof value === 'string' && value) || typeof value === 'number');
  return found?.toString();
}
