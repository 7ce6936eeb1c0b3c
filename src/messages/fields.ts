import type { FileRule } from './kinds/file.js';
import { type FieldRule, READERS } from './kinds/index.js';
import { EMPTY, type Problem } from './kinds/kind.js';
import type { TextRule } from './kinds/text.js';
import { keyOf } from './values.js';

export type { FieldRule };

export type Field = FieldRule & {
  label: string;
  /** For a type with a source: where its value is in the event. */
  from?: string;
};

export interface FieldError {
  /** Absent when the error is about the whole message. */
  field?: string;
  code: string;
  message: string;
  /** The name of the file that it is about, and the limit that this is past. */
  file?: string;
  limit?: string;
  /** That limit as a value, to be worded in another language. `accept` has only extensions. */
  maxSize?: number;
  maxCount?: number;
  accept?: string[];
}

/**
 * What is wrong with a stored value, if anything. An optional text, date or choice may be ''. `wasAsked`
 * says that the form has an input for the field.
 */
export function checkField(field: FieldRule, value: unknown, wasAsked = false): FieldError | undefined {
  const problem = value === undefined ? lackOf(field, wasAsked) : READERS[field.kind].check(value, field);
  return problem && { field: field.name, code: problem[0], message: problem[1] };
}

function lackOf({ required }: FieldRule, wasAsked: boolean): Problem | undefined {
  if (required && wasAsked) return EMPTY;
  if (required === true) return ['REQUIRED_FIELD_MISSING', EMPTY[1]];
}

/** The field that an input of this name fills. */
export function fieldNamed<F extends FieldRule>(fields: readonly F[], name: string): F | undefined {
  return fields.find((field) => keyOf(field.name) === keyOf(name));
}

export function fileFields<F extends FieldRule>(fields: readonly F[]) {
  return fields.filter((field): field is F & FileRule => field.kind === 'file');
}

export const EMPTY_FORM: FieldError = { code: 'EMPTY', message: 'The form is empty.' };

export const TOO_LARGE: FieldError = { code: 'TOO_LARGE', message: 'The form is too large.' };

/** `if-present` lets any one input be missing, but not all of them. */
export function mustSaySomething(fields: readonly FieldRule[]): boolean {
  return fields.some(({ required }) => required === 'if-present');
}

export function isTextField(field: FieldRule): field is TextRule {
  return READERS[field.kind] === READERS.text;
}

/** The UTF-16 units that the text fields hold together when they are full. */
export function textUnits(fields: readonly FieldRule[]): number {
  return fields.filter(isTextField).reduce((sum, { max }) => sum + max, 0);
}

export function unknownField(field: string): FieldError {
  return { field, code: 'UNKNOWN_FIELD', message: 'is not a field of this form' };
}
