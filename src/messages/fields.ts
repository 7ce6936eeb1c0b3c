import { type FieldRule, READERS } from './kinds/index.js';
import { EMPTY, type Problem } from './kinds/kind.js';

export type { FieldRule };

export type Field = FieldRule & { label: string };

export interface FieldError {
  /** Absent when the error is about the whole message. */
  field?: string;
  code: string;
  message: string;
}

/** What is wrong with a stored value, if anything. An optional text, email, url or choice may be ''. */
export function checkField(field: FieldRule, value: unknown): FieldError | undefined {
  const missing: Problem | undefined = field.required ? ['REQUIRED_FIELD_MISSING', EMPTY[1]] : undefined;
  const problem = value === undefined ? missing : READERS[field.kind].check(value, field);
  return problem && { field: field.name, code: problem[0], message: problem[1] };
}

export function unknownField(field: string): FieldError {
  return { field, code: 'UNKNOWN_FIELD', message: 'is not a field of this form' };
}
