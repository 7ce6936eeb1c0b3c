// Security rules match with RE2, whose \s differs from JavaScript's, so the characters are spelled out.
const BLANK = '\\x00-\\x20\\x7f-\\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff';
const NOT_IN_ADDRESS = `${BLANK}@<>(),;:"`;

const DIGITS = '\\p{Nd}〇零一二三四五六七八九';
/** What people put around and between digits: brackets, dashes, dots, slashes, and marks that set the direction. */
const GAP = ' #\\(\\)*-/_~\\[\\]\xa0\xad·\u061c\u2000-\u206f\u2212\u3000\u30fb\u30fc\uff03\uff08-\uff0f';
const digits = (fewest: number) => `[${DIGITS}]([${GAP}]*[${DIGITS}]){${fewest - 1},19}`;
const NOT_IN_NUMBER = '\\x00-\\x1f@<>';
/** As in 112 and 1-800-FLOWERS. */
const SHORT_NUMBER = `[${GAP}]*${digits(3)}([${GAP}A-Z]*|(-[A-Za-z]+)+)`;
/** Words may stand around six digits or more: "Tel.", an extension, or a second number. */
const LONG_NUMBER = `[^${DIGITS}${NOT_IN_NUMBER}/]{0,24}${digits(6)}([${GAP}]*[^${DIGITS}${NOT_IN_NUMBER} .-][^${NOT_IN_NUMBER}]*)?[ .-]*`;

/** Each must match a whole value, and means the same to JavaScript and to RE2. */
export const PATTERNS = {
  blank: `[${BLANK}]*`,
  email: `[^${NOT_IN_ADDRESS}]+@[^${NOT_IN_ADDRESS}.]+([.][^${NOT_IN_ADDRESS}.]+)+`,
  url: `[Hh][Tt][Tt][Pp][Ss]?://[^${BLANK}/?#][^${BLANK}]*`,
  tel: `(${SHORT_NUMBER}|${LONG_NUMBER})`,
};

const compiled: Partial<Record<keyof typeof PATTERNS, RegExp>> = {};

export function matches(pattern: keyof typeof PATTERNS, text: string): boolean {
  compiled[pattern] ??= new RegExp(`^${PATTERNS[pattern]}$`, 'u');
  return compiled[pattern].test(text);
}
