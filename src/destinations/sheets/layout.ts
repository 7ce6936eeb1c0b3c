// A message as the cells of a row. The headings are those of a CSV export.
import type { Card } from '../../messages/cards/card.js';
import { textOf } from '../../messages/inputs.js';
import type { Layout } from '../layout.js';
import { bytesOf } from '../paging.js';
import { fit } from '../runs.js';

export interface Cell {
  heading: string;
  value: string | number | boolean;
}

export interface Rows {
  rows: { id: string; cells: Cell[] }[];
}

export const ID_HEADING = 'id';
const OWN_HEADINGS = [ID_HEADING, 'createdAt', 'type', 'other'];
const LONGEST_CELL = 50_000;
/** Google advises requests of at most 2 MB. */
const DIGEST_BYTES = 1_000_000;

/** The owner may respell a heading: "First name" is the column of `first_name` and of `firstName`. */
export function isSameHeading(a: string, b: string): boolean {
  const bare = (heading: string) => heading.replace(/[\s_-]/g, '').toLowerCase();
  return bare(a) === bare(b);
}

/** Undeclared inputs share one cell, so that a visitor can neither add a column nor write into one of the owner's. */
function rowOf({ id, createdAt, type = '', values = new Map(), rows }: Card): Rows['rows'][number] {
  const declared = [...values].map(([name, value]): Cell => {
    const heading = OWN_HEADINGS.some((own) => isSameHeading(own, name)) ? `payload.${name}` : name;
    const files = rows.filter(({ file }) => file?.field === name).map((row) => row.value);
    if (files.length) return { heading, value: files.join('\n') };
    return {
      heading,
      value: typeof value === 'number' || typeof value === 'boolean' ? value : textOf(value),
    };
  });
  const other = rows
    .filter(({ field = '' }) => !values.has(field))
    .map(({ label, value }) => `${label}: ${value}`);
  const cells = [
    { heading: ID_HEADING, value: id },
    { heading: 'createdAt', value: new Date(createdAt).toISOString() },
    { heading: 'type', value: type },
    ...declared,
    ...(other.length ? [{ heading: 'other', value: other.join('\n') }] : []),
  ];
  return { id, cells: cells.flatMap(withinLimit) };
}

/** A longer text goes on under "message (2)". */
function withinLimit({ heading, value }: Cell): Cell[] {
  if (typeof value !== 'string' || value.length <= LONGEST_CELL) return [{ heading, value }];
  const cells: Cell[] = [];
  for (let rest = value; rest; ) {
    const length = fit(rest, LONGEST_CELL, (text) => text.length);
    cells.push({
      heading: cells.length ? `${heading} (${cells.length + 1})` : heading,
      value: rest.slice(0, length),
    });
    rest = rest.slice(length);
  }
  return cells;
}

export const sheetsLayout: Layout = {
  hasOneForm: true,
  part: (card) => ({ body: { rows: [rowOf(card)] } satisfies Rows }),

  digest(cards) {
    const rows: Rows['rows'] = [];
    let room = DIGEST_BYTES;
    for (const row of cards.map(rowOf)) {
      room -= bytesOf(row);
      if (room < 0) break;
      rows.push(row);
    }
    return { body: { rows } satisfies Rows, count: rows.length };
  },
};
