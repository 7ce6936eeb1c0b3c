import type { Config } from '../../config/config.js';
import { joinedText, toExtra } from '../../messages/extra.js';
import { type Message, stateOf } from '../../queue/message.js';
import { isRecord } from '../../support/text/json.js';
import { printable } from '../../support/text/text.js';
import { iso } from '../messages/view.js';

const FIXED = ['id', 'type', 'state', 'createdAt', 'uid', 'signedIn'];

const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;
/** Read as a number or a date, a phone number or a postcode loses its zeros, and a long one its last digits. */
const NUMERIC = /^[\d\s().,/:%$€£-]+(e[+-]?\d+ *)?$/i;

/** One column for each declared field, and `other` for whatever else a message holds. */
export async function* toCsv(config: Config, messages: AsyncIterable<Message>): AsyncIterable<string> {
  const fields = [
    ...new Set([...config.types.values()].flatMap((type) => type.fields.map(({ name }) => name))),
  ];
  const headings = fields.map((name) => ([...FIXED, 'other'].includes(name) ? `payload.${name}` : name));
  // Excel reads a file as UTF-8 only when it starts with a byte-order mark.
  yield `\ufeff${row([...FIXED, ...headings, 'other'])}`;
  for await (const message of messages) {
    const { id, type, createdAt, uid, signedIn, payload, extra = [], files = [], own = {} } = message;
    const values = new Map(Object.entries(isRecord(payload) ? payload : { payload }));
    for (const { field, name } of files) values.set(field, [values.get(field) ?? [], name].flat());
    const other = [
      ...toExtra([...values].filter(([name]) => !fields.includes(name))),
      ...extra,
      ...toExtra(Object.entries(own)),
    ];
    yield row([
      ...[id, type, stateOf(message), iso(createdAt), uid, signedIn ?? false],
      ...fields.map((name) => values.get(name)),
      other.map(({ name, value }) => `${name}: ${value}`).join('\n'),
    ]);
  }
}

function row(values: unknown[]): string {
  return `${values.map(cell).join(',')}\r\n`;
}

function cell(value: unknown): string {
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  const given = typeof value === 'string' ? value : joinedText(value);
  // An apostrophe tells a spreadsheet that a cell is text.
  const marked = FORMULA.test(given) || (NUMERIC.test(given) && /\d/.test(given)) ? `'${given}` : given;
  const text = printable(marked.replace(/\r\n?/g, '\n'));
  return /[",;\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
