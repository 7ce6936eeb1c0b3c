import { COMMAND_LINE } from '../../access/viewer.js';
import { explainEach } from '../../operations/messages/effects.js';
import { MARKINGS, markMessages } from '../../operations/messages/mark.js';
import { oneOf } from '../arguments.js';
import { type Invocation, withStore } from '../invocation.js';
import { note, print } from '../terminal.js';

export function run(invocation: Invocation) {
  const [given = '', ...ids] = invocation.args;
  const marking = oneOf('The mark', given, MARKINGS);
  return withStore(invocation, async (store, config) => {
    print(explainEach(await markMessages(config, store, COMMAND_LINE, marking, ids)));
    if (marking === 'spam' && !config.spam.learn)
      note('To have more like this held, set spam.learn to true.');
  });
}
