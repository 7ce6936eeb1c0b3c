import { FileLinks } from '../../access/file-links.js';
import { COMMAND_LINE } from '../../access/viewer.js';
import { toCard } from '../../messages/cards/card.js';
import { inputsOf } from '../../messages/inputs.js';
import { findMessage } from '../../operations/messages/find.js';
import { fateRows, headingOf, viewOf } from '../../operations/messages/view.js';
import { notesOf } from '../../queue/notes.js';
import { recordsOf } from '../../records/records.js';
import { type Invocation, withStore } from '../invocation.js';
import { print, printJson, printTable, shortTime } from '../terminal.js';

export function run(invocation: Invocation<{ json?: boolean }>) {
  return withStore(invocation, async (store, config) => {
    const message = await findMessage(store, COMMAND_LINE, invocation.args[0] ?? '');
    const linkTo = await new FileLinks(config, recordsOf(store)).forFilesOf([message]);
    const view = viewOf(message, linkTo);
    if (invocation.options.json) return printJson(view);

    const type = config.types.get(message.type);
    const card = toCard(message, type, linkTo);
    printTable([
      ['ID', view.id],
      ['Type', view.type],
      ['Written', view.createdAt],
      ['Sender', card.sender],
      ...fateRows(view),
    ]);
    print();
    printTable(card.rows.map(({ label, value }) => [label, value]));
    const hidden = inputsOf(message, type).filter((input) => input.hidden);
    if (hidden.length)
      print(`\nNot shown to readers (see --json): ${hidden.map(({ name }) => name).join(', ')}`);
    if (view.event) print(`\n${view.event.indented}`);
    for (const note of notesOf(message)) print(`\n${headingOf(note)}\n${note.text}`);
    if (!view.attempts.length) return;
    print();
    printTable([
      ['ATTEMPT (UTC)', 'DESTINATION', 'RESULT', 'STATUS', 'REASON'],
      ...view.attempts.map(({ at, destination, result, status = '', reason = '' }) => [
        shortTime(at),
        destination,
        result,
        String(status),
        reason,
      ]),
    ]);
  });
}
