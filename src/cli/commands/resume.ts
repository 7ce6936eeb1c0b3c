import { COMMAND_LINE } from '../../access/viewer.js';
import { explainSwitch, resumeDestination } from '../../operations/destinations/pause.js';
import { configOf, type Invocation, withQueue } from '../invocation.js';
import { print } from '../terminal.js';

export async function run(invocation: Invocation) {
  const [name = ''] = invocation.args;
  const done = await withQueue(configOf(invocation), ({ store }, config) =>
    resumeDestination(config, store, COMMAND_LINE, name),
  );
  print(explainSwitch(done));
}
