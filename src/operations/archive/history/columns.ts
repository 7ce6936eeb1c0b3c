// What each column of another service's export is read as.

import { labelFor } from '../../../messages/cards/label.js';
import type { Field } from '../../../messages/fields.js';
import { matches } from '../../../messages/patterns.js';
import type { MessageType } from '../../../messages/type.js';
import { keyOf } from '../../../messages/values.js';
import { fold } from '../../../support/text/text.js';
import { readDate, readNumberAsDate } from '../../../support/units/dates.js';
import { FIXED, NOTES } from '../csv.js';
import type { Layout } from './table.js';

/** What a column of Hookpost's own export says of its message. */
const OWN_ROLES = ['id', 'type', 'state', 'uid', 'signedIn', 'other', NOTES, 'handled'] as const;

export interface Column {
  heading: string;
  /** Of the undeclared input that it becomes, unless it has another use. */
  name: string;
  role: 'date' | 'field' | 'spam' | 'input' | (typeof OWN_ROLES)[number];
  field?: Field;
}

/** Without accents, letter case, spaces and signs. */
const plain = (text: string) => fold(text.slice(0, 1000)).replace(/[^\p{L}\p{N}]/gu, '');

/** What services call the time of a submission. Those from "timestamp" on are Google's, in the form's language. */
const TIME_HEADINGS = new Set(
  `created at, created, created on, submitted, submitted at, submitted on, submission date, submission time,
  date submitted, date created, received, received at, timestamp, horodateur, zeitstempel, marca temporal,
  carimbo de data hora, informazioni cronologiche, tijdstempel, tidsstämpel, sygnatura czasowa, marcaj de timp,
  zaman damgası, отметка времени, cap waktu, dấu thời gian, タイムスタンプ, 타임스탬프, 时间戳, 時間戳記`
    .split(',')
    .map(plain),
);

export function isOwnExport({ header }: Layout): boolean {
  return FIXED.every((name) => header.cells.includes(name));
}

/** Undefined if no column says when its row was sent. A form may ask for dates too, so a guess needs a time of day. */
export function dateColumnOf(
  { header, sample }: Layout,
  type: MessageType,
  named?: string,
): number | undefined {
  const columns = header.cells.map((heading, index) => {
    const values = sample.map(({ cells }) => cells[index]?.trim() ?? '');
    const dates = values.map(readDate);
    const isMostly = (found: unknown[]) => found.filter(Boolean).length * 2 >= values.length;
    return {
      index,
      heading,
      key: plain(heading),
      hasDates: !values.length || values.some((value, row) => dates[row] ?? readNumberAsDate(value)),
      hasTimes: values.length > 0 && isMostly(dates.map((date) => date?.hasTime)),
      isAsked: fieldFor(heading, type.fields) !== undefined,
    };
  });
  const headed = columns.filter(({ key, heading }) => key && !readDate(heading));
  if (named !== undefined)
    return (headed.find(({ heading }) => heading === named) ?? headed.find(({ key }) => key === plain(named)))
      ?.index;

  const dated = headed.filter(({ hasDates }) => hasDates);
  const timed = dated.filter(({ hasTimes, isAsked }) => hasTimes && !isAsked);
  // A row of data is no header, even where a cell says "unknown" above a column of times.
  const mayGuess =
    timed.length === 1 && !header.cells.some((cell) => readDate(cell) || matches('email', cell));
  const found =
    dated.find(({ heading }) => heading === '_date' || heading === 'created_at' || heading === 'createdAt') ??
    dated.find(({ key }) => TIME_HEADINGS.has(key)) ??
    timed.find(({ key }) => key === 'date') ??
    (mayGuess ? timed[0] : undefined) ??
    dated.find(({ key, hasTimes, isAsked }) => key === 'date' && (hasTimes || !isAsked));
  return found?.index;
}

/** Each field takes one column: the one with its name, or else the first that matches. */
export function columnsOf(layout: Layout, type: MessageType, dateColumn: number): Column[] {
  const isOwn = isOwnExport(layout);
  const columns = layout.header.cells.map((heading, index): Column => {
    const ownRole = isOwn ? OWN_ROLES.find((role) => role === heading) : undefined;
    const name = (isOwn ? heading.replace(/^payload\./, '') : heading).replace(/\s+/g, ' ').trim();
    return {
      heading,
      name: name || nameOfColumn(index),
      role: index === dateColumn ? 'date' : (ownRole ?? 'input'),
    };
  });
  for (const fits of [hasName, hasNameOrLabel]) {
    for (const field of type.fields.filter(({ kind }) => kind !== 'file')) {
      const column = columns.find(({ role, name }) => role === 'input' && fits(name, field));
      if (column && !columns.some((other) => other.field === field))
        Object.assign(column, { role: 'field', field });
    }
  }
  const spam = columns.find(({ role, name }) => role === 'input' && /^(is)?spam$/.test(plain(name)));
  if (spam) spam.role = 'spam';
  return columns;
}

export function nameOfColumn(index: number): string {
  return `Column ${index + 1}`;
}

function hasName(heading: string, field: Field): boolean {
  return keyOf(heading) === keyOf(field.name);
}

/** `_replyto` is Formspree's other name for the address. */
function hasNameOrLabel(heading: string, field: Field): boolean {
  if (keyOf(heading) === '_replyto') return keyOf(field.name) === 'email';
  if (heading.startsWith('_')) return false;
  const keys = [plain(heading), plain(labelFor(heading.slice(0, 1000)))].filter(Boolean);
  return keys.includes(plain(field.name)) || keys.includes(plain(field.label));
}

function fieldFor(heading: string, fields: readonly Field[]): Field | undefined {
  return fields.find((field) => hasName(heading, field) || hasNameOrLabel(heading, field));
}
