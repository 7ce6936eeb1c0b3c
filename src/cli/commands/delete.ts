import { COMMAND_LINE } from '../../access/viewer.js';
import { explainEach } from '../../operations/messages/effects.js';
import { findAllEditable } from '../../operations/messages/find.js';
import { deleteFound } from '../../operations/messages/purge.js';
import { stateOf } from '../../queue/message.js';
import { plural } from '../../support/text/text.js';
import { agreesToDelete, NOT_ERASED } from '../deleting.js';
import { type Invocation, withStore } from '../invocation.js';
import { needTerminal } from '../questions.js';
import { note, print } from '../terminal.js';

export function run(invocation: Invocation<{ yes?: boolean }>) {
  const { yes } = invocation.options;
  if (!yes) needTerminal('Add --yes to delete.');
  return withStore(invocation, async (store, config) => {
    const messages = await findAllEditable(store, COMMAND_LINE, invocation.args);
    const pending = messages.filter((message) => stateOf(message) === 'pending').length;
    const doomed = `${plural(messages.length, 'message')}${pending ? ` (${pending} not delivered yet)` : ''}`;
    if (!yes && !(await agreesToDelete(doomed, store))) return;
    const { isErased } = await deleteFound(config, store, messages, () => true, 'whole');
    print(explainEach(messages.map(({ id }) => ({ id, effect: 'deleted' }))));
    if (!isErased) note(NOT_ERASED);
  });
}
