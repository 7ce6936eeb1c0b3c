import { checkField, type FieldError } from './fields.js';
import { type FieldRule, READERS } from './kinds/index.js';
import { type Entry, isEmpty, keyOf } from './values.js';

export interface Form {
  payload: Record<string, unknown>;
  errors: FieldError[];
  /** The entries that no field claims. */
  undeclared: Entry[];
}

/** Turns what a form sent into the payload that the declared fields describe. */
export function readForm(fields: readonly FieldRule[], entries: readonly Entry[]): Form {
  const form: Form = { payload: {}, errors: [], undeclared: [...entries] };
  for (const field of fields) {
    const own = form.undeclared.filter(([name]) => keyOf(name) === keyOf(field.name));
    form.undeclared = form.undeclared.filter((entry) => !own.includes(entry));
    const given = own.flatMap(([, value]) => value).filter((value) => !isEmpty(value));
    const value = given.length ? READERS[field.kind].read(given, field) : undefined;
    const error = checkField(field, value);
    if (error)
      form.errors.push(own.length && !given.length ? { ...error, code: 'REQUIRED_FIELD_EMPTY' } : error);
    else if (value !== undefined) form.payload[field.name] = value;
  }
  return form;
}
