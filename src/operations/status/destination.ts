// One destination's state, as its gate gives it to whoever asks from outside a postman.
import { type Config, type Destination, planOf, sendsTo } from '../../config/config.js';
import type { Stored } from '../../queue/message.js';
import type { Store } from '../../queue/store.js';
import type { Heartbeat } from '../../records/kinds/heartbeat.js';
import { recordsOf } from '../../records/records.js';
import { formatDuration } from '../../support/units/duration.js';
import { type Asker, type GateState, readGate } from '../destinations/gate.js';
import { Line } from '../destinations/line.js';
import { iso } from '../messages/view.js';

export interface DestinationStatus {
  name: string;
  kind: string;
  state: GateState | 'untried' | 'not-set';
  reason?: string;
  since?: string;
  nextTryAt?: string;
}

/** The destination's gate and, where that is open, what this process's own settings add. */
export async function destinationStatus(
  config: Config,
  store: Store,
  destination: Destination,
  heartbeat?: Heartbeat,
): Promise<DestinationStatus> {
  const { name, kind, unset } = destination;
  const gate = await readGate(askerFor(config, store, destination, heartbeat));
  const { state, reason, since, opensAt, stored } = gate;
  const nextTryAt = opensAt > 0 && opensAt < Infinity ? iso(opensAt) : undefined;
  if (state !== 'ok') return { name, kind, state, reason, since: iso(since), nextTryAt };
  if (unset.length) return { name, kind, state: 'not-set', reason: `${unset.join(' and ')} is not set here` };
  if (stored.fault?.held && !destination.install) {
    const why = `it was held at another URL (${stored.fault.reason}); reload (SIGHUP) or restart the postman, so that it uses this one`;
    return { name, kind, state: 'untried', reason: why };
  }
  const install = destination.install ? stored.install : undefined;
  return { name, kind, state, reason: install && `connected to ${install.channel} in ${install.team}` };
}

/** Asks a gate as a postman with these settings would. */
export function askerFor(
  config: Config,
  store: Store,
  destination: Destination,
  heartbeat?: Heartbeat,
): Asker {
  const records = recordsOf(store);
  const skips = ({ id, type, damaged }: Stored) =>
    Boolean(damaged || heartbeat?.setAside.some((entry) => entry.id === id)) ||
    !sendsTo(config, type, destination.name);
  const line = new Line({ store, records, plan: planOf(config) }, destination.name, skips);
  return { config, records, destination, line };
}

export function explainState(destination: DestinationStatus): string {
  return [destination.state, explainDestination(destination)].filter(Boolean).join(': ');
}

export function explainDestination({ reason, nextTryAt }: DestinationStatus, now = Date.now()): string {
  const wait = nextTryAt ? Date.parse(nextTryAt) - now : 0;
  return [reason, wait > 0 && `next try in ${formatDuration(wait + 999)}`].filter(Boolean).join('; ');
}
