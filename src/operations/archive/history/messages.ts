// From a row to the message that it was.
import { LRUCache } from 'lru-cache';
import { checkField, type Field } from '../../../messages/fields.js';
import { isKept, toExtra } from '../../../messages/forms/extra.js';
import { READERS } from '../../../messages/kinds/index.js';
import type { MessageType } from '../../../messages/type.js';
import { cleanText, type Entry, isEmpty, isYes } from '../../../messages/values.js';
import { IMPORT } from '../../../queue/marks.js';
import { type Content, isDocumentId, type Message, track } from '../../../queue/message.js';
import { withNote } from '../../../queue/notes.js';
import { fingerprint } from '../../../support/hash.js';
import { parseJson } from '../../../support/text/json.js';
import { MINUTE } from '../../../support/units/duration.js';
import { NOTES } from '../csv.js';
import { type Column, nameOfColumn } from './columns.js';
import type { Dated } from './dating.js';

/** What a service may change between two exports of the same submission. */
const CHANGING = /^_?(status|read|unread|trash|starred|archived|spam.?reason|updated.?at|folder.?id)$/i;

/** So many rows apart, two that are the same are still told from one that is imported again. */
const REMEMBERED = 10_000;

export class RowReader {
  readonly #type: MessageType;
  readonly #columns: readonly Column[];
  readonly #isSpam: boolean;
  readonly #repeats = new LRUCache<string, number>({ max: REMEMBERED });

  constructor(type: MessageType, columns: readonly Column[], isSpam: boolean) {
    this.#type = type;
    this.#columns = columns;
    this.#isSpam = isSpam;
  }

  /** It counts as read, so that nothing delivers it, even once it is spam no more. */
  read(cells: readonly string[], { at, written }: Dated): Message {
    const cellOf = (role: Column['role']) =>
      cells[this.#columns.findIndex((each) => each.role === role)] ?? '';
    const isSpam = this.#isSpam || isYes(cellOf('spam')) || cellOf('state') === 'spam';
    const message: Message = {
      id: isDocumentId(cellOf('id')) ? cellOf('id') : this.#idFor(cells, written),
      ...this.#contentOf(cells),
      ...(cellOf('uid') && { uid: cellOf('uid'), signedIn: isYes(cellOf('signedIn')) }),
      read: true,
      createdAt: at,
    };
    // Dated as the message, so that the learner goes on preferring what the owner has marked since.
    const marked = track(message, { mark: { as: isSpam ? 'spam' : 'handled', by: IMPORT, at } });
    const text = cleanText(cellOf(NOTES)).trim();
    return text ? withNote(marked, { id: IMPORT, by: IMPORT, at, text }) : marked;
  }

  /** A value that its field would refuse is kept as an undeclared input. */
  #contentOf(cells: readonly string[]): Content {
    const payload: Record<string, unknown> = {};
    const undeclared: Entry[] = [];
    for (const [index, cell] of cells.entries()) {
      if (isEmpty(cell)) continue;
      const { role, name, field } = this.#columns[index] ?? { role: 'input', name: nameOfColumn(index) };
      const value = field && valueFor(field, cell);
      if (field && value !== undefined) payload[field.name] = value;
      else if (role === 'other') undeclared.push(...entriesIn(cleanText(cell)));
      else if (role === 'field' || role === 'input') undeclared.push([name, cell]);
    }
    const extra = toExtra(undeclared.filter(isKept));
    return { type: this.#type.name, payload, ...(extra.length && { extra }), via: 'relay' };
  }

  /** The same for a file that is saved again without its seconds, or with columns renamed, moved or added. */
  #idFor(cells: readonly string[], written: number): string {
    const says = (index: number) => {
      const { role = 'input', name = '' } = this.#columns[index] ?? {};
      return role !== 'date' && role !== 'spam' && !CHANGING.test(name);
    };
    const values = cells.flatMap((cell, index) => (says(index) && cleanText(cell).trim()) || []);
    const key = fingerprint(JSON.stringify([this.#type.name, Math.floor(written / MINUTE), values.sort()]));
    const repeats = this.#repeats.get(key) ?? 0;
    this.#repeats.set(key, repeats + 1);
    return fingerprint(`${key}:${repeats}`).slice(0, 20);
  }
}

function valueFor(field: Field, cell: string): unknown {
  // Services join the ticked boxes each in its own way.
  const json = field.kind === 'choices' ? parseJson(cell) : undefined;
  const lists = field.kind === 'choices' ? [';', '\n', ','].map((separator) => cell.split(separator)) : [];
  const values = [[cell], ...(Array.isArray(json) ? [json] : lists)].map((given) =>
    READERS[field.kind].read(given, field),
  );
  return values.find((value) => !checkField(field, value));
}

/** The `other` column of Hookpost's export has a line "name: value" for each input, and a value may have more lines. */
function entriesIn(text: string): Entry[] {
  return text.split(/\n(?=[^\n:]{1,100}: )/).map((lines) => {
    const [, name = 'other', value = lines] = /^([^\n]{1,100}?): (.*)$/s.exec(lines) ?? [];
    return [name, value];
  });
}
