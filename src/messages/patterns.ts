// Security rules match with RE2, whose \s differs from JavaScript's, so the characters are spelled out.
const BLANK = '\\x00-\\x20\\x7f-\\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff';
const NOT_IN_ADDRESS = `${BLANK}@<>(),;:"`;

/** Each must match a whole value, and means the same to JavaScript and to RE2. */
export const PATTERNS = {
  blank: `[${BLANK}]*`,
  email: `[^${NOT_IN_ADDRESS}]+@[^${NOT_IN_ADDRESS}.]+([.][^${NOT_IN_ADDRESS}.]+)+`,
  url: `[Hh][Tt][Tt][Pp][Ss]?://[^${BLANK}/?#][^${BLANK}]*`,
};

const compiled: Partial<Record<keyof typeof PATTERNS, RegExp>> = {};

export function matches(pattern: keyof typeof PATTERNS, text: string): boolean {
  compiled[pattern] ??= new RegExp(`^${PATTERNS[pattern]}$`);
  return compiled[pattern].test(text);
}
