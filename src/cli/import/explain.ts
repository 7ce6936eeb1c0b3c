// How a CSV file is read, in words.
import type { Column } from '../../operations/archive/history/columns.js';
import type { History } from '../../operations/archive/history/history.js';
import { excerpt } from '../../support/text/text.js';
import { print, printTable } from '../terminal.js';

const SEPARATORS: Record<string, string> = { ',': 'commas', ';': 'semicolons', '\t': 'tabs', '|': 'bars' };

const USES: Record<Column['role'], string> = {
  date: 'when it was sent',
  field: 'the field',
  input: 'an undeclared input',
  spam: 'whether it is spam',
  id: 'its id',
  type: 'its type',
  state: 'whether it is spam',
  uid: 'its Firebase user',
  signedIn: 'whether they were signed in',
  other: 'undeclared inputs',
  _notes: 'its notes and replies, as one note',
  handled: 'nothing: all count as handled',
};

export function printReading({ encoding, layout, columns, dating }: History): void {
  const { separator, header, sample } = layout;
  print(
    `Text in ${encoding.name}, separated by ${SEPARATORS[separator]}, with its header in row ${header.number}.\n`,
  );
  const rows = columns.map(({ heading, name, role, field }, index) => {
    const detail = role === 'date' ? dating.order && `(${dating.order})` : field && `"${field.name}"`;
    const example = sample.find(({ cells }) => cells[index]?.trim())?.cells[index] ?? '';
    return [excerpt(heading || name, 40), `${USES[role]} ${detail ?? ''}`.trim(), excerpt(example, 50)];
  });
  printTable([['COLUMN', 'READ AS', 'EXAMPLE'], ...rows]);
  print();
}
