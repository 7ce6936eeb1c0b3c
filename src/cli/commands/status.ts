import { REFUSAL_CURES } from '../../operations/refusals.js';
import { SPACE_CURE } from '../../operations/space.js';
import { explainDestination, REFUSALS_SHOWN, readStatus, statusRows } from '../../operations/status.js';
import { UNVERIFIED_CURE } from '../../operations/unverified.js';
import { CURES, cureOfHold } from '../../operations/waits.js';
import { type Invocation, withStore } from '../invocation.js';
import { print, printJson, printTable } from '../terminal.js';

export async function run(invocation: Invocation<{ json?: boolean }>) {
  const status = await withStore(invocation, (store, config) => readStatus(config, store));
  if (invocation.options.json) return printJson(status);
  printTable([['Queue', status.queue], ...statusRows(status)]);
  print();
  printTable([
    ['DESTINATION', 'KIND', 'STATE', 'REASON'],
    ...status.destinations.map((each) => [each.name, each.kind, each.state, explainDestination(each)]),
  ]);
  const held = status.destinations.filter(({ state }) => state === 'held');
  const cures = [
    ...held.map(({ reason }) => `A held destination keeps its messages. ${cureOfHold(reason)}`),
    ...status.waits.filter(({ cause }) => cause !== 'held').map(({ cause }) => CURES[cause]),
    ...(status.unverified ? [UNVERIFIED_CURE] : []),
    ...(status.files?.nearlyFull ? [`The space for files is nearly full. ${SPACE_CURE}`] : []),
    ...status.refused
      .slice(0, REFUSALS_SHOWN)
      .flatMap(({ code }) => (REFUSAL_CURES[code] ? `${code}: ${REFUSAL_CURES[code]}` : [])),
  ];
  for (const cure of new Set(cures)) print(`\n${cure}`);
}
