// Inputs that a type does not declare. They are kept as text, beside the payload.
import { deeperThan, isNested, parseJson } from '../../support/text/json.js';
import type { Extra } from '../type.js';
import { cleanText, type Entry, isEmpty, isNo, isYes, keyOf, MAX_DEPTH } from '../values.js';
import { isFilledIn } from './services.js';

/** The most that the rules take of `extraJson`, in UTF-16 units. */
export const MAX_EXTRA_JSON = 20_000;

/** `_next`, `_charset_` and an untouched `_gotcha` have done their work when the form arrives. */
export function isKept([name, value]: Entry): boolean {
  const key = keyOf(name);
  return key === '_gotcha' ? isFilledIn(value) : !isEmpty(value) && key !== '_next' && key !== '_charset_';
}

/** Any values as text, one item for each name. Empty ones are left out. */
export function toExtra(entries: readonly Entry[]): Extra[] {
  const byName = new Map<string, Entry[]>();
  for (const entry of entries) {
    const name = cleanText(entry[0].replace(/\[\]$/, ''));
    const group = byName.get(name) ?? [];
    group.push(entry);
    byName.set(name, group);
  }
  return [...byName]
    .map(([name, group]) => ({ name, value: asText(valuesOf(group)) }))
    .filter(({ value }) => value);
}

/** Any one value as `toExtra` would give it. */
export function joinedText(value: unknown): string {
  return toExtra([['', value]])[0]?.value ?? '';
}

/** A list with objects or lists in it stays one value. */
function valuesOf(group: Entry[]): unknown[] {
  const values = group
    .flatMap(([, value]) => (Array.isArray(value) && value.some(isNested) ? [value] : value))
    .filter((value) => !isEmpty(value));
  const isPair = group.length === 2 && values.length === 2 && !group[0]?.[0].endsWith('[]');
  const isBoxWithHiddenTwin = isPair && values.some(isYes) && values.some(isNo);
  return isBoxWithHiddenTwin ? values.filter(isYes) : values;
}

/** Plain values are listed for people. Anything nested is JSON as a whole. */
function asText(values: unknown[]): string {
  if (values.some(isNested)) return JSON.stringify(values.length > 1 ? values : values[0]);
  return cleanText(values.join(', '));
}

/** What a browser sent as `extraJson`. Anyone may write it, so text of any other shape is one plain value. */
export function readExtraJson(text: string): Extra[] {
  const json = parseJson(text);
  const entries: Entry[] = Array.isArray(json) && json.every(isEntry) ? json : [['Text', text]];
  return toExtra(entries.filter(isKept));
}

function isEntry(item: unknown): item is Entry {
  return (
    Array.isArray(item) && item.length === 2 && typeof item[0] === 'string' && !deeperThan(MAX_DEPTH, item[1])
  );
}
