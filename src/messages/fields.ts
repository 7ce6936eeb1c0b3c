// The browser script bundles this file and form.ts, so neither imports a library.

/** What a value must be. The zod schema, the security rules and the browser all follow from it. */
export type FieldRule = { name: string; required?: boolean } & (
  | { kind: 'text' | 'email' | 'url'; max: number }
  | { kind: 'number'; min?: number; max?: number }
  | { kind: 'boolean' }
  | { kind: 'choice' | 'choices'; options: string[] }
);

export type Field = FieldRule & { label: string };

export interface FieldError {
  /** Absent when the error is about the whole message. */
  field?: string;
  code: string;
  message: string;
}

// Security rules match with RE2, whose \s differs from JavaScript's, so the characters are spelled out.
const BLANK = '\\x00-\\x20\\x7f-\\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff';
const NOT_IN_ADDRESS = `${BLANK}@<>(),;:"`;

/** Each must match a whole value, and means the same to JavaScript and to RE2. */
export const PATTERNS = {
  blank: `[${BLANK}]*`,
  email: `[^${NOT_IN_ADDRESS}]+@[^${NOT_IN_ADDRESS}.]+([.][^${NOT_IN_ADDRESS}.]+)+`,
  url: `[Hh][Tt][Tt][Pp][Ss]?://[^${BLANK}/?#][^${BLANK}]*`,
};

export function matches(pattern: keyof typeof PATTERNS, text: string): boolean {
  return new RegExp(`^${PATTERNS[pattern]}$`).test(text);
}

/** What is wrong with a stored value, if anything. An optional text, email, url or choice may be ''. */
export function checkField(field: FieldRule, value: unknown): FieldError | undefined {
  const problem = findProblem(field, value);
  return problem && { field: field.name, code: problem[0], message: problem[1] };
}

export function unknownField(field: string): FieldError {
  return { field, code: 'UNKNOWN_FIELD', message: 'is not a field of this form' };
}

type Problem = [code: string, message: string];

const EMPTY: Problem = ['REQUIRED_FIELD_EMPTY', 'is required'];

function findProblem(field: FieldRule, value: unknown): Problem | undefined {
  if (value === undefined) return field.required ? ['REQUIRED_FIELD_MISSING', EMPTY[1]] : undefined;
  switch (field.kind) {
    case 'boolean':
      return typeof value === 'boolean' ? undefined : ['TYPE_BOOLEAN', 'must be yes or no'];
    case 'number':
      if (!Number.isFinite(value)) return ['TYPE_NUMERIC', 'must be a number'];
      if (Number(value) < (field.min ?? -Infinity)) return ['OUT_OF_RANGE', `must be at least ${field.min}`];
      if (Number(value) > (field.max ?? Infinity)) return ['OUT_OF_RANGE', `must be at most ${field.max}`];
      return;
    case 'choice':
    case 'choices': {
      const chosen = field.kind === 'choices' ? value : value === '' ? [] : [value];
      const valid =
        Array.isArray(chosen) &&
        chosen.every((item, index) => field.options.includes(item) && chosen.indexOf(item) === index);
      if (!valid) return ['TYPE_CHOICE', `must be among: ${field.options.join(', ')}`];
      return field.required && !chosen.length ? EMPTY : undefined;
    }
    default:
      if (typeof value !== 'string') return ['TYPE_TEXT', 'must be text'];
      if (value.length > field.max) return ['TOO_LONG', `must be at most ${field.max} characters`];
      if (field.required && matches('blank', value)) return EMPTY;
      if (field.kind === 'text' || !value || matches(field.kind, value)) return;
      return field.kind === 'email'
        ? ['TYPE_EMAIL', 'must be an email address']
        : ['TYPE_URL', 'must start with https://'];
  }
}
