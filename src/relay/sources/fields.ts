// A type's fields, picked from an event. Nothing here refuses: the sender could not correct it.
import { KIND, valuesAt } from '../../messages/event-path.js';
import { checkField, type Field, isTextField } from '../../messages/fields.js';
import { joinedText } from '../../messages/forms/extra.js';
import { READERS } from '../../messages/kinds/index.js';
import { MAX_DEPTH, wordOf } from '../../messages/values.js';
import { fitsNumber } from '../../support/text/exact-json.js';
import { deeperThan } from '../../support/text/json.js';
import { shortened } from '../../support/text/text.js';
import { SECOND } from '../../support/units/duration.js';

/** Of a value that is not of its field's kind. */
const LONGEST_MISFIT = 1000;

/** A value that is missing is left out, and so is one that does not fit into `room` bytes with those before it. */
export function pickFields(
  fields: readonly Field[],
  { event, kind }: { event: unknown; kind: string | undefined },
  room: number,
): Record<string, unknown> {
  const payload: Record<string, unknown> = {};
  let left = room;
  for (const field of fields) {
    const { name, from = name } = field;
    const found = from === KIND ? [kind] : valuesAt(event, from);
    const value = valueFor(field, found.length > 1 ? found.flat() : found[0]);
    if (value === undefined) continue;
    const bytes = Buffer.byteLength(JSON.stringify([name, value]));
    if (bytes > left) continue;
    payload[name] = value;
    left -= bytes;
  }
  return payload;
}

/** Read as a form's input is. What is not of the field's kind stays, as text. */
function valueFor(field: Field, given: unknown): unknown {
  const text = deeperThan(MAX_DEPTH, given) ? '' : joinedText(given);
  if (!text) return undefined;
  const inputs = [field.kind === 'date' ? dayOf(given) : given].flat();
  const value = READERS[field.kind].read(isTextField(field) ? [text] : inputs, field);
  const isRounded = typeof value === 'number' && /^-?[\d.]+(e.*)?$/i.test(text) && !fitsNumber(text);
  // A number beyond its `max` is a number all the same, which a route may ask about.
  const isOfKind = typeof value === field.kind || !checkField(field, value);
  if (isOfKind && !isRounded) return value;
  return shortened(text, field.kind === 'text' ? field.max : LONGEST_MISFIT);
}

/** Services give a time where a field wants its day: in ISO 8601, or in seconds since 1970. */
function dayOf(value: unknown): unknown {
  const time = typeof value === 'number' ? new Date(value * SECOND).toJSON() : wordOf(value);
  return /^\d{4}-\d\d-\d\d(?=[T ]\d)/.exec(time)?.[0] ?? value;
}
