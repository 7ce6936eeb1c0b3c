// From what a form sent to the declared fields. The relay, `hookpost send` and the browser script share this.

import { checkField, type FieldError, fieldNamed } from '../fields.js';
import { type FieldRule, READERS } from '../kinds/index.js';
import { matches } from '../patterns.js';
import { type Entry, isAbsent, isEmpty, keyOf, wordOf } from '../values.js';
import { isKept } from './extra.js';
import { NAMES_EMAIL_INPUT, REPLY_TO } from './services.js';

export interface Form {
  payload: Record<string, unknown>;
  errors: FieldError[];
  /** The entries that no field claims, and that are stored. */
  undeclared: Entry[];
}

export function readForm(fields: readonly FieldRule[], entries: readonly Entry[]): Form {
  const payload: Form['payload'] = {};
  const errors: FieldError[] = [];
  let rest = withReplyTo(fields, entries);
  for (const field of fields) {
    const own = entriesOf(field, rest);
    const [value, error] = readField(field, own);
    if (error) errors.push(error);
    else if (value !== undefined) payload[field.name] = value;
    rest = rest.filter((entry) => !own.includes(entry));
  }
  return { payload, errors, undeclared: rest.filter(isKept) };
}

/** Of several inputs that give a text field different values, the first valid one counts, and the rest are undeclared. */
function entriesOf(field: FieldRule, entries: readonly Entry[]): Entry[] {
  const named = entries.filter(([name, value]) => keyOf(name) === keyOf(field.name) && !isAbsent(value));
  const differ = named.length > 1 && readField(field, named)[1]?.code === 'TYPE_TEXT';
  const first = differ && named.find((entry) => !isEmpty(entry[1]) && !readField(field, [entry])[1]);
  return first ? [first] : named;
}

function readField(field: FieldRule, own: Entry[]): [value: unknown, error: FieldError | undefined] {
  const given = own.flatMap(([, value]) => value).filter((value) => !isEmpty(value));
  const value = given.length ? READERS[field.kind].read(given, field) : undefined;
  return [value, checkField(field, value, own.length > 0)];
}

/** Another service's reply address fills an empty `email`. */
export function withReplyTo(fields: readonly FieldRule[], entries: readonly Entry[]): readonly Entry[] {
  const filled = entries.filter(([, value]) => !isEmpty(value));
  const found = filled.find(
    ([name, value]) =>
      REPLY_TO.test(keyOf(name)) && !NAMES_EMAIL_INPUT.test(wordOf(value)) && !fieldNamed(fields, name),
  );
  if (!found || !fieldNamed(fields, 'email')) return entries;
  const [name, address] = found;
  if (filled.some(([name, value]) => keyOf(name) === 'email' && value !== address)) return entries;
  // Formspree's is another name for the field. The others also stay as they came.
  if (keyOf(name) === '_replyto')
    return entries.map((entry) => (entry === found ? ['email', address] : entry));
  return matches('email', wordOf(address)) ? [...entries, ['email', address]] : entries;
}
