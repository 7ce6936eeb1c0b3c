// What every kind of input has in common, declared or not.
import { matches } from './patterns.js';

/** Firestore stores 20 levels, and the payload is the first. */
export const MAX_DEPTH = 18;

/** A name and a value as a form, a JSON object or a command line gives them. Names may repeat. */
export type Entry = readonly [name: string, value: unknown];

/** `Topics[]` and `topics` name the same field. */
export function keyOf(name: string): string {
  return name
    .trim()
    .replace(/\[\d*\]$/, '')
    .toLowerCase();
}

export function isAbsent(value: unknown): boolean {
  return value === undefined || value === null;
}

export function isEmpty(value: unknown): boolean {
  return isAbsent(value) || (typeof value === 'string' && matches('blank', value));
}

export function isYes(value: unknown): boolean {
  return /^(on|true|yes|1|checked|oui|ja|s[iíì]m?|да)$/i.test(wordOf(value));
}

export function isNo(value: unknown): boolean {
  return /^(off|false|non?|0|nein|nee|não|нет)$/i.test(wordOf(value));
}

/** The first filled-in value under a name, in any letter case. */
export function firstValue(entries: readonly Entry[], key: string): unknown {
  return entries.find(([name, value]) => keyOf(name) === key && !isEmpty(value))?.[1];
}

/** Browsers send every line break as CRLF, and half an emoji cannot be stored. */
export function cleanText(text: string): string {
  return text.replace(/\r\n?/g, '\n').replace(/\p{Cs}/gu, '\ufffd');
}

/** The one value that a form gave, however often. Values that differ stay a list, which no check accepts. */
export function single(values: unknown[]): unknown {
  const distinct = [...new Set(values)];
  return distinct.length > 1 ? distinct : distinct[0];
}

/** A value without the space around it. What is no text, number or truth value gives ''. */
export function wordOf(value: unknown): string {
  return typeof value === 'object' ? '' : String(value).trim();
}
