// The owner's templates: text with `{{NAME}}` in it, and no logic. Each is filled in one pass, so a value is never read
// as a template.
import { isRecord } from '../../support/text/json.js';
import { excerpt, withoutControls } from '../../support/text/text.js';
import { textOf } from '../inputs.js';
import { isEmpty } from '../values.js';
import type { Card } from './card.js';

export type Values = ReadonlyMap<string, unknown>;

export const PLACEHOLDER = /\{\{([^{}]*)\}\}/g;
const ONLY_A_PLACEHOLDER = new RegExp(`^${PLACEHOLDER.source}$`);

export const OWN_VALUES = ['_id', '_type', '_createdAt', '_text'] as const;

/** All that a template can name. */
export function valuesOf({ id, type, createdAt, title, alert, rows, values = new Map() }: Card): Values {
  const lines = rows.map(({ label, value }) => `${label}: ${value}`);
  const own: Record<(typeof OWN_VALUES)[number], unknown> = {
    _id: id,
    _type: type,
    _createdAt: new Date(createdAt).toISOString(),
    _text: (alert ? [title, ...lines] : lines).join('\n'),
  };
  return new Map([...values, ...Object.entries(own)]);
}

/** A text that is one placeholder gives the value as it is. If that is empty, its key or item is left out. */
export function fillBody(template: unknown, values: Values): unknown {
  return mapTexts(template, (text) => {
    const [, only] = ONLY_A_PLACEHOLDER.exec(text) ?? [];
    if (only === undefined) return text.replace(PLACEHOLDER, (_, name) => textFor(name, values));
    return textFor(only, values) ? values.get(only.trim()) : undefined;
  });
}

/** Keys stay as they are. `change` returns undefined to leave a text out. */
export function mapTexts(
  value: unknown,
  change: (text: string, path: (string | number)[]) => unknown,
  path: (string | number)[] = [],
): unknown {
  if (typeof value === 'string') return change(value, path);
  const inner = (item: unknown, key: string | number) => mapTexts(item, change, [...path, key]);
  if (Array.isArray(value)) return value.map(inner).filter((item) => item !== undefined);
  if (!isRecord(value)) return value;
  const entries = Object.entries(value).map(([key, item]) => [key, inner(item, key)]);
  return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
}

/** So that a long value leaves room for the owner's words after it. */
const LONGEST_IN_A_LINE = 120;

/** One line. What leads to an empty field goes with it, so "Order from {{name}} ({{city}})" may be "Order". */
export function fillLine(template: string, values: Values): string {
  const lineFor = (name: string) => excerpt(withoutControls(textFor(name, values)), LONGEST_IN_A_LINE);
  const withGaps = template.replace(PLACEHOLDER, (whole, name) => (lineFor(name) ? whole : GAP));
  const line = closeGaps(withGaps).replace(PLACEHOLDER, (_, name) => lineFor(name));
  return line.replace(/\s+/g, ' ').trim();
}

function textFor(name: string, values: Values): string {
  const text = textOf(values.get(name.trim()));
  return isEmpty(text) ? '' : text;
}

/** Stands for an empty field while the owner's words around it are tidied. */
const GAP = '\uf8f2';
const SEPARATORS = '[\\s:：;,、|/·•–—-]*';
const LINKING_WORDS =
  'from|for|by|about|at|on|in|to|of|with|and|von|für|am|und|de|du|pour|par|et|para|por|da|di|van|voor';
const LEAD_IN = new RegExp(`(?:(?<![^\\s([])(?:${LINKING_WORDS})\\s+)?[#№$€£]?${GAP}(?:['’]s\\b)?`, 'giu');
const LABEL = '\\p{L}[\\p{L} ]{0,30}:\\s*';
/** As in "Topic: …, Name: …". A label that stands alone may be all that the line has to say. */
const LISTED = new RegExp(`(?<=[,;(]\\s*)${LABEL}${GAP}|${LABEL}${GAP}(?=${SEPARATORS}${LABEL})`, 'gu');
const NEIGHBOURS = new RegExp(`${GAP}(?:${SEPARATORS}${GAP})+`, 'g');
const ENCLOSED = new RegExp(`[([<"“„«]\\s*${GAP}\\s*[)\\]>"”“»]`, 'g');
const AT_AN_EDGE = new RegExp(
  `(?<=^|[([])${SEPARATORS}${GAP}${SEPARATORS}|${SEPARATORS}${GAP}${SEPARATORS}(?=$|[)\\].!?])`,
  'g',
);
const BETWEEN = new RegExp(`(${SEPARATORS})${GAP}(${SEPARATORS})`, 'g');

function closeGaps(line: string): string {
  const joined = (text: string) => text.replace(LEAD_IN, GAP).replace(NEIGHBOURS, GAP);
  return joined(joined(line.replace(LISTED, GAP)).replace(ENCLOSED, GAP))
    .replace(AT_AN_EDGE, '')
    .replace(BETWEEN, (_, before: string, after: string) => (before.trim() ? before : after || before));
}
