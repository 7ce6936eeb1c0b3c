import { explainDestination } from '../../operations/status/destination.js';
import { GAP_CURE } from '../../operations/status/keep.js';
import { REFUSAL_CURES } from '../../operations/status/refusals.js';
import { SPACE_CURE } from '../../operations/status/space.js';
import { REFUSALS_SHOWN, readStatus, type Status, statusRows } from '../../operations/status/status.js';
import { UNPROVEN_CURE } from '../../operations/status/unproven.js';
import { UNVERIFIED_CURE } from '../../operations/status/unverified.js';
import { CURES, cureOfHold } from '../../operations/status/waits.js';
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
  for (const cure of curesFor(status)) print(`\n${cure}`);
}

function curesFor({ destinations, waits, unverified, unproven, files, refused, keep }: Status): Set<string> {
  const cures = new Set<string>();
  for (const { state, reason } of destinations)
    if (state === 'held') cures.add(`A held destination keeps its messages. ${cureOfHold(reason)}`);
  for (const { cause } of waits) if (cause !== 'held') cures.add(CURES[cause]);
  if (unverified) cures.add(UNVERIFIED_CURE);
  if (unproven.length) cures.add(UNPROVEN_CURE);
  if (files?.nearlyFull) cures.add(`The space for files is nearly full. ${SPACE_CURE}`);
  if (keep.gaps.length) cures.add(GAP_CURE);
  for (const { code } of refused.slice(0, REFUSALS_SHOWN))
    if (REFUSAL_CURES[code]) cures.add(`${code}: ${REFUSAL_CURES[code]}`);
  return cures;
}
