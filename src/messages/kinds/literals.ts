// Values in the language of Firestore's security rules.
import { unicodeEscape } from '../../support/text/text.js';

/** A string literal in which nothing can end the string, start a comment or break the line. */
export function quote(text: string): string {
  const escaped = text.replace(/[\\']/g, '\\$&').replace(/[^ -~]/g, unicodeEscape);
  return `'${escaped}'`;
}

/** Each item of a list counts against the rules' budget, so a long one is written as one string. */
const LONGEST_LIST = 10;

export function list(texts: readonly string[]): string {
  const separator = [...';,~#@!'].find((character) => !texts.some((text) => text.includes(character)));
  if (texts.length <= LONGEST_LIST || !separator) return `[${texts.map(quote).join(', ')}]`;
  return `${quote(texts.join(separator))}.split('${separator}')`;
}

export function costOfList(texts: readonly string[]): number {
  return list(texts).startsWith('[') ? texts.length + 1 : 3;
}

/** The rules language has no exponents, and its integers end at 2^63. */
export function float(value: number): string {
  return Math.abs(value) < 2 ** 53 && !String(value).includes('e') ? String(value) : `float('${value}')`;
}
