import { purgeMessages } from '../../operations/messages/purge.js';
import { iso } from '../../operations/messages/view.js';
import { mistake } from '../../support/errors.js';
import { plural } from '../../support/text/text.js';
import { pointInTime } from '../arguments.js';
import { indexWithProgress } from '../indexing.js';
import { type Invocation, withStore } from '../invocation.js';
import { ask, canAsk, print, shortTime, withProgress } from '../terminal.js';

export function run(
  invocation: Invocation<{ olderThan?: string; sender?: string; dryRun?: boolean; yes?: boolean }>,
) {
  const { olderThan, sender, dryRun, yes } = invocation.options;
  const selectsNothing = olderThan === undefined && sender === undefined;
  if (selectsNothing || sender === '')
    throw mistake('Say what to delete: --older-than AGE, or --sender WHO.');
  if (!dryRun && !yes && !canAsk())
    throw mistake('There is no terminal to ask on. Add --yes to delete, or --dry-run to count.');
  const selection = {
    before: olderThan === undefined ? undefined : pointInTime('--older-than', olderThan),
    sender,
  };

  return withStore(invocation, async (store, config) => {
    if (sender) await indexWithProgress(store);
    const purge = async (doing: string, counting: boolean) =>
      withProgress(doing, (progress) =>
        purgeMessages(config, store, selection, { dryRun: counting, progress }),
      );
    if (dryRun || !yes) {
      const count = await purge('Counting', true);
      const { before } = selection;
      const doomed = `${plural(count, 'message')}${before === undefined ? '' : ` written before ${shortTime(iso(before))} UTC`}`;
      if (dryRun || !count) return print(`Would delete ${doomed}.`);
      const answer = await ask(`Delete ${doomed} from the ${store.name} for good? (y/N)`);
      if (!/^y(es)?$/i.test(answer)) return print('Deleted nothing.');
    }
    print(`Deleted ${plural(await purge('Deleting', false), 'message')}.`);
  });
}
