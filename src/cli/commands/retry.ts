import { COMMAND_LINE } from '../../access/viewer.js';
import { explainEach } from '../../operations/messages/effects.js';
import { retryFailed, retryMessages } from '../../operations/messages/retry.js';
import { mistake } from '../../support/errors.js';
import { plural } from '../../support/text/text.js';
import { type Invocation, withStore } from '../invocation.js';
import { print, withProgress } from '../terminal.js';

export function run(invocation: Invocation<{ all?: boolean }>) {
  const { args: ids, options } = invocation;
  const hasIds = ids.length > 0;
  if (hasIds === Boolean(options.all)) throw mistake('Give either message ids or --all.');
  return withStore(invocation, async (store, config) => {
    if (!options.all) return print(explainEach(await retryMessages(config, store, COMMAND_LINE, ids)));
    const count = await withProgress('Reviving', (progress) =>
      retryFailed(config, store, COMMAND_LINE, progress),
    );
    print(`Revived ${plural(count, 'failed message')}.`);
  });
}
