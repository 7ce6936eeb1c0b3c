// Chooses the one message with which a post tests the way to a destination that has a fault.
import { type Gate, STREAK } from '../../operations/destinations/gate.js';
import { turnsOf } from '../../queue/deliveries.js';
import type { Stored } from '../../queue/message.js';

/** How many messages at the front of the line a probe chooses from, usually and when it looks far. */
const NEAR = 5;
const FAR = 30;

/** The message that has had the fewest turns. */
export async function chooseProbe(
  destination: string,
  { fault }: Gate,
  readDue: (count: number) => Promise<Stored[]>,
): Promise<Stored[]> {
  const turns = (message: Stored) => turnsOf(message, destination);
  const near = await readDue(NEAR);
  const failures = fault?.failures ?? 0;
  // Messages that a destination dislikes come in waves, so in time every other probe begins at the far end.
  const suspectsWave = failures > STREAK && failures % 2 === 0;
  const looksFar = near.length === NEAR && (suspectsWave || near.every((message) => turns(message) > 0));
  const candidates = looksFar ? await readDue(FAR) : near;
  const ordered = suspectsWave ? candidates.toReversed() : candidates;
  return ordered.toSorted((a, b) => turns(a) - turns(b)).slice(0, 1);
}
