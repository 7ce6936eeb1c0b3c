import { checkField, type FieldError, type FieldRule, matches } from './fields.js';

/** A name and a value as a form, a JSON object or a command line gives them. Names may repeat. */
export type Entry = readonly [name: string, value: unknown];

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
    const value = given.length ? coerce(field, given) : undefined;
    const error = checkField(field, value);
    if (error)
      form.errors.push(own.length && !given.length ? { ...error, code: 'REQUIRED_FIELD_EMPTY' } : error);
    else if (value !== undefined) form.payload[field.name] = value;
  }
  return form;
}

/** `Topics[]` and `topics` name the same field. */
export function keyOf(name: string): string {
  return name
    .trim()
    .replace(/\[\d*\]$/, '')
    .toLowerCase();
}

export function isEmpty(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === 'string' && matches('blank', value));
}

/** Browsers send every line break as CRLF, and half an emoji cannot be stored. */
export function cleanText(text: string): string {
  return text.replace(/\r\n?/g, '\n').replace(/\p{Cs}/gu, '\ufffd');
}

function coerce(field: FieldRule, given: unknown[]): unknown {
  const values = given.map((value) => coerceOne(field, value));
  // A hidden "0" in front of a checkbox is how frameworks send an unticked box, so the last one counts.
  if (field.kind === 'boolean') return values.pop();
  const distinct = [...new Set(values)];
  return field.kind === 'choices' || distinct.length > 1 ? distinct : distinct[0];
}

function coerceOne(field: FieldRule, value: unknown): unknown {
  if (typeof value === 'object') return value;
  const word = String(value).trim();
  switch (field.kind) {
    case 'boolean':
      if (/^(on|true|yes|1|checked)$/i.test(word)) return true;
      return /^(off|false|no|0)$/i.test(word) ? false : value;
    case 'number':
      return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(word) ? Number(word) : value;
    case 'choice':
    case 'choices':
      return field.options.includes(word)
        ? word
        : (field.options.find((option) => option.trim().toLowerCase() === word.toLowerCase()) ?? value);
    default:
      return typeof value === 'string' ? cleanText(field.kind === 'text' ? value : word) : value;
  }
}
