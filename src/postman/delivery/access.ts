// Whether a destination may be posted to now.

import { prepare } from '../../destinations/carrier.js';
import {
  type DestinationState,
  type Pace,
  paceKey,
  readDestination,
  type Trouble,
  troubleOf,
} from '../../queue/destination-state.js';
import type { SharedRecord } from '../../queue/store.js';
import { backOffTime, isProbeTooLate } from '../../queue/stored-times.js';
import { MINUTE } from '../../support/units/duration.js';
import type { DestinationContext } from './context.js';
import { STREAK } from './trouble.js';

/** What the shared state said about a destination at `readAt`. */
export interface Access {
  state: DestinationState;
  pace: SharedRecord<Pace>;
  /** When the destination's trouble allows the next post. */
  probeAt: number;
  readAt: number;
}

/** The `readAt` of a guess. */
export const GUESSED = -Infinity;

export interface Obstacle {
  kind: 'paused' | 'not connected' | 'held' | 'back-off' | 'retry-after' | 'rate-limited' | 'slot';
  until: number;
}

export async function readAccess(context: DestinationContext): Promise<Access> {
  const { store, clock, destination, carrier, pacer, flow } = context;
  const reading = readDestination(store.shared, destination.name);
  const pacing = (destination.install ? reading : Promise.resolve({})).then((state) =>
    pacer.read(paceKey(destination, state)),
  );
  // Loading a library must not eat into a slot.
  const [state, pace] = await Promise.all([reading, pacing, prepare(carrier)]);
  const trouble = troubleOf(destination, state);
  const probeAt = trouble ? await probeTime(context, trouble) : 0;
  flow.lastAccess = { state, pace, probeAt, readAt: clock.now() };
  return flow.lastAccess;
}

/** The last reading, if all was well then. `deliver` reads it anew while it claims, which saves a round trip. */
export function guessAccess(context: DestinationContext): Access | undefined {
  const { destination, flow } = context;
  const last = flow.lastAccess;
  if (!last || destination.install || last.state.trouble || obstacleIn(context, last)) return undefined;
  return { ...last, readAt: GUESSED };
}

async function probeTime(
  { clock, config, line, flow }: DestinationContext,
  trouble: Trouble,
): Promise<number> {
  const { probeAt = 0, triedAt, held, ids } = trouble;
  const now = clock.now();
  // If it is another machine's clock that runs ahead, the two of us must not probe in turn without a pause.
  if (isProbeTooLate(trouble, now)) return flow.probedAt <= now ? flow.probedAt + MINUTE : 0;

  // A hold that rests on so few messages may be their doing, so another does not wait out the whole back-off.
  const soonest = (triedAt ?? Infinity) + config.postman.retry.first;
  if (!held || ids.length >= STREAK || probeAt <= Math.max(now, soonest)) return probeAt;
  const { found } = await line.next(ids.length + 1, now, now);
  return found.some(({ id }) => !ids.includes(id)) ? soonest : probeAt;
}

export function obstacleIn(
  context: DestinationContext,
  { state, pace, probeAt }: Access,
): Obstacle | undefined {
  const { destination, pacer, clock } = context;
  if (state.paused) return { kind: 'paused', until: Infinity };
  if (destination.install && !state.install) return { kind: 'not connected', until: Infinity };
  const waits: Obstacle[] = [
    { kind: state.trouble?.held ? 'held' : 'back-off', until: probeAt },
    { kind: 'retry-after', until: pacer.retryAt(pace) },
    { kind: 'rate-limited', until: backOffTime(pace.value, state, clock.now()) },
    { kind: 'slot', until: pacer.slotAt(pace) },
  ];
  return waits.find(({ until }) => until > clock.now());
}
