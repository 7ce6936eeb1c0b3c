import type { Config } from '../../config/config.js';
import { joinedText, toExtra } from '../../messages/forms/extra.js';
import { isHandled } from '../../queue/marks.js';
import { eventOf, type Message, stateOf } from '../../queue/message.js';
import { notesOf } from '../../queue/notes.js';
import { isRecord } from '../../support/text/json.js';
import { printable } from '../../support/text/text.js';
import type { Zone } from '../../support/units/zone.js';
import { headingOf, iso } from '../messages/view.js';

export const FIXED = ['id', 'type', 'state', 'createdAt', 'uid', 'signedIn'];
/** No field's name starts like this. */
export const NOTES = '_notes';

/** What makes a cell a formula, also behind quotes and behind the apostrophes that mark one. */
const FORMULA = /(?=[\p{Zs}\ufeff"']*[=+\-@＝＋－＠])/u.source;
/** A spreadsheet that takes another sign for the separator starts a cell behind each of these, whatever the quotes say. */
const CELL_START = /(?<=^|[;\t\n])/.source;
const BEFORE_FORMULA = new RegExp(`${CELL_START}${FORMULA}`, 'gu');
const MARK_OF_FORMULA = new RegExp(`${CELL_START}'${FORMULA}`, 'gu');
/** Read as a number or a date, a phone number or a postcode loses its zeros, and a long one its last digits. */
const NUMERIC = /^'*[\d\s().,/:%$€£-]+(e[+-]?\d+ *)?$/i;

export interface CsvOptions {
  /** Only their fields get columns. */
  types?: readonly string[];
  /** For a reader in the inbox: times are in this zone, and a last column says what is handled. */
  zone?: Zone;
  /** Adds a column with the notes and replies. */
  hasNotes?: boolean;
}

/** One column for each declared field, and `other` for whatever else a message holds. */
export async function* toCsv(
  config: Config,
  messages: AsyncIterable<Message>,
  { types, zone, hasNotes }: CsvOptions = {},
): AsyncIterable<string> {
  const shown = [...config.types.values()].filter(({ name }) => !types || types.includes(name));
  const fields = [...new Set(shown.flatMap((type) => type.fields.map(({ name }) => name)))];
  const last = ['other', ...(hasNotes ? [NOTES] : []), ...(zone ? ['handled'] : [])];
  const timeOf = (ms: number) => zone?.isoOf(ms) ?? iso(ms);
  const headings = fields.map((name) => ([...FIXED, ...last].includes(name) ? `payload.${name}` : name));
  // Excel reads a file as UTF-8 only when it starts with a byte-order mark.
  yield `\ufeff${csvRow([...FIXED, ...headings, ...last])}`;
  for await (const message of messages) {
    const { id, type, createdAt, uid, signedIn, payload, extra = [], files = [], own = {} } = message;
    const values = new Map(Object.entries(isRecord(payload) ? payload : { payload }));
    for (const { field, name } of files) values.set(field, [values.get(field) ?? [], name].flat());
    const event = { eventKind: message.eventKind, event: eventOf(message)?.compact };
    const other = [
      ...toExtra([...values].filter(([name]) => !fields.includes(name))),
      ...extra,
      ...toExtra(Object.entries(own)),
      ...toExtra(Object.entries(event)),
    ];
    const notes = notesOf(message).map((note) => `${headingOf(note, timeOf)}\n${note.text}`);
    yield csvRow([
      ...[id, type, stateOf(message), timeOf(createdAt), uid, signedIn ?? false],
      ...fields.map((name) => values.get(name)),
      other.map(({ name, value }) => `${name}: ${value}`).join('\n'),
      ...(hasNotes ? [notes.join('\n\n')] : []),
      ...(zone ? [isHandled(message)] : []),
    ]);
  }
}

export function csvRow(values: unknown[]): string {
  return `${values.map(cell).join(',')}\r\n`;
}

function cell(value: unknown): string {
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  const given = typeof value === 'string' ? value : joinedText(value);
  const text = printable(marked(given.replace(/\r\n?/g, '\n')));
  return /[",;\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** An apostrophe tells a spreadsheet that a cell is text. */
function marked(text: string): string {
  const safe = text.replace(BEFORE_FORMULA, "'");
  return isMisread(text) ? `'${safe}` : safe;
}

/** A cell's text as it was before the export. */
export function unmarked(text: string): string {
  const plain = text.replace(MARK_OF_FORMULA, '');
  return plain.startsWith("'") && isMisread(plain.slice(1)) ? plain.slice(1) : plain;
}

/** It is no formula, and yet a spreadsheet would not show it as it is. */
function isMisread(text: string): boolean {
  if (text.search(BEFORE_FORMULA) === 0) return false;
  return /^'*\t/.test(text) || (NUMERIC.test(text) && /\d/.test(text));
}
