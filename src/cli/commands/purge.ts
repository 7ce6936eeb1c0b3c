import { purgeMessages } from '../../operations/messages/purge.js';
import { selected } from '../../operations/messages/selection.js';
import { iso } from '../../operations/messages/view.js';
import { countOf } from '../../support/async/batches.js';
import { mistake } from '../../support/errors.js';
import { plural } from '../../support/text/text.js';
import { pointInTime } from '../arguments.js';
import { agreesToDelete, NOT_ERASED } from '../deleting.js';
import { type Invocation, withStore } from '../invocation.js';
import { needTerminal } from '../questions.js';
import { noteUnknownTypes, type SelectionOptions, selectionOf } from '../selection.js';
import { note, print, shortTime, withProgress } from '../terminal.js';

interface Options extends SelectionOptions {
  olderThan?: string;
  dryRun?: boolean;
  yes?: boolean;
}

export function run(invocation: Invocation<Options>) {
  const { olderThan, sender, dryRun, yes } = invocation.options;
  if (olderThan === undefined && !sender)
    throw mistake('Say what to delete: --older-than AGE, or --sender WHO.');
  if (!dryRun && !yes) needTerminal('Add --yes to delete, or --dry-run to count.');
  const before = olderThan === undefined ? undefined : pointInTime('--older-than', olderThan);
  const selection = { ...selectionOf(invocation.options), before };

  return withStore(invocation, async (store, config) => {
    noteUnknownTypes(config, selection);
    if (dryRun || !yes) {
      const count = await withProgress('Counting', (progress) =>
        countOf(selected(config, store, selection), progress),
      );
      const doomed = `${plural(count, 'message')}${before === undefined ? '' : ` written before ${shortTime(iso(before))} UTC`}`;
      // The spam filter may remember a sender who has no message left.
      if (dryRun || (!count && !sender)) return print(`Would delete ${doomed}.`);
      if (count && !(await agreesToDelete(doomed, store))) return;
    }
    const { count, isErased } = await withProgress('Deleting', (progress) =>
      purgeMessages(config, store, selection, progress),
    );
    print(`Deleted ${plural(count, 'message')}.`);
    if (!isErased) note(NOT_ERASED);
  });
}
