import { once } from 'node:events';
import { exportLines } from '../../operations/archive/archive.js';
import { toCsv } from '../../operations/archive/csv.js';
import { selected } from '../../operations/messages/selection.js';
import { notesOf } from '../../queue/notes.js';
import { inBatches, passing } from '../../support/async/batches.js';
import { oneOf } from '../arguments.js';
import { type Invocation, withStore } from '../invocation.js';
import { noteUnknownTypes, type SelectionOptions, selectionOf } from '../selection.js';
import { note, withProgress } from '../terminal.js';

export async function run(invocation: Invocation<SelectionOptions & { format?: string }>) {
  const format = oneOf('--format', invocation.options.format ?? 'jsonl', ['jsonl', 'csv']);
  const selection = selectionOf(invocation.options);
  const incomplete = new Set<string>();
  let count = 0;
  let leavesNotesOut = false;
  await withStore(invocation, (store, config) => {
    noteUnknownTypes(config, selection);
    // A program that reads the CSV gets no new column until the settings have a team.
    const hasNotes = config.inbox.members.size > 0 || config.inbox.mailVia !== undefined;
    return withProgress('Exporting', async (progress) => {
      const messages = passing(selected(config, store, selection), (message) => {
        count++;
        leavesNotesOut ||= format === 'csv' && !hasNotes && notesOf(message).length > 0;
      });
      const all =
        format === 'csv'
          ? toCsv(config, messages, { types: selection.types, hasNotes })
          : exportLines(store, messages, (id) => incomplete.add(id));
      for await (const lines of inBatches(all, 200, (line) => Math.max(line.length / 2000, 1))) {
        if (!process.stdout.write(lines.join(''))) await once(process.stdout, 'drain');
        if (!process.stdout.isTTY) progress(count);
      }
    });
  });
  if (!count && (selection.sender || selection.types)) note('No messages match.');
  if (leavesNotesOut) note("Notes are left out. --format jsonl has them, and so has the inbox's CSV.");
  for (const id of incomplete) note(`A file of the message ${id} is deleted or damaged, and is left out.`);
  return incomplete.size ? 1 : 0;
}
