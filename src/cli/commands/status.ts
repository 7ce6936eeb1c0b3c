import { explainDestination, readStatus, statusRows } from '../../operations/status.js';
import { configOf, type Invocation, withQueue } from '../invocation.js';
import { print, printJson, printTable } from '../terminal.js';

export async function run(invocation: Invocation<{ json?: boolean }>) {
  const status = await withQueue(configOf(invocation), ({ store }, config) => readStatus(config, store));
  if (invocation.options.json) return printJson(status);
  printTable([['Queue', status.queue], ...statusRows(status)]);
  print();
  printTable([
    ['DESTINATION', 'KIND', 'STATE', 'REASON'],
    ...status.destinations.map((each) => [each.name, each.kind, each.state, explainDestination(each)]),
  ]);
  if (status.destinations.some(({ state }) => state === 'held')) {
    print(
      '\nA held destination keeps its messages. Correct its URL and restart the postman, and they go out.',
    );
  }
}
