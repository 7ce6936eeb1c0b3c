// While a destination is in trouble, a post only tests the way, and so carries one message.
import { turnsOf } from '../../queue/deliveries.js';
import { troubleOf } from '../../queue/destination-state.js';
import type { Stored } from '../../queue/message.js';
import type { Access } from './access.js';
import type { DestinationContext } from './context.js';
import { STREAK } from './trouble.js';

/** How many messages at the front of the line a probe chooses from, usually and when it looks far. */
const NEAR = 5;
const FAR = 30;

export function isProbe({ destination }: DestinationContext, { state, pace }: Access): boolean {
  const trouble = troubleOf(destination, state);
  return Boolean(trouble?.held) || trouble?.probeAt !== undefined || (pace.value.limited ?? 0) > 1;
}

/** The message that has had the fewest turns. */
export async function chooseProbe(
  { destination }: DestinationContext,
  { state }: Access,
  dueOf: (count: number) => Promise<Stored[]>,
): Promise<Stored[]> {
  const turns = (message: Stored) => turnsOf(message, destination.name);
  const near = await dueOf(NEAR);
  const failures = troubleOf(destination, state)?.failures ?? 0;
  // Messages that a destination dislikes come in waves, so in time every other probe begins at the far end.
  const suspectsWave = failures > STREAK && failures % 2 === 0;
  const looksFar = near.length === NEAR && (suspectsWave || near.every((message) => turns(message) > 0));
  const candidates = looksFar ? await dueOf(FAR) : near;
  const ordered = suspectsWave ? candidates.toReversed() : candidates;
  return ordered.toSorted((a, b) => turns(a) - turns(b)).slice(0, 1);
}
