// Whether a destination may be posted to now.
import {
  type DestinationState,
  type Pace,
  paceKey,
  readDestination,
  troubleOf,
} from '../../queue/destination-state.js';
import type { SharedRecord } from '../../queue/store.js';
import { loadHttpClient } from '../../support/post.js';
import type { DestinationContext } from './context.js';

/** What the shared state said about a destination at `readAt`. */
export interface Access {
  state: DestinationState;
  pace: SharedRecord<Pace>;
  readAt: number;
}

export interface Obstacle {
  kind: 'paused' | 'not connected' | 'held' | 'back-off' | 'retry-after' | 'slot';
  until: number;
}

export async function readAccess({ store, clock, destination, pacer }: DestinationContext): Promise<Access> {
  const reading = readDestination(store.shared, destination.name);
  const pacing = (destination.install ? reading : Promise.resolve({})).then((state) =>
    pacer.read(paceKey(destination, state)),
  );
  // Loading the HTTP client must not eat into a slot.
  const [state, pace] = await Promise.all([reading, pacing, loadHttpClient()]);
  return { state, pace, readAt: clock.now() };
}

export function obstacleIn(context: DestinationContext, { state, pace }: Access): Obstacle | undefined {
  const { destination, pacer, clock } = context;
  if (state.paused) return { kind: 'paused', until: Infinity };
  if (destination.install && !state.install) return { kind: 'not connected', until: Infinity };
  const trouble = troubleOf(destination, state);
  const waits: Obstacle[] = [
    { kind: trouble?.held ? 'held' : 'back-off', until: trouble?.probeAt ?? 0 },
    { kind: 'retry-after', until: pacer.retryAt(pace) },
    { kind: 'slot', until: pacer.slotAt(pace) },
  ];
  return waits.find(({ until }) => until > clock.now());
}
