// While a destination is in trouble, a post only tests the way, and so carries one message.
import { troubleOf } from '../../queue/destination-state.js';
import type { Stored } from '../../queue/message.js';
import type { Access } from './access.js';
import type { DestinationContext } from './context.js';
import { STREAK } from './trouble.js';

/** How many messages at the front of the line a probe chooses from, usually and when it looks far. */
const [NEAR, FAR] = [5, 30];

export function isProbe({ destination }: DestinationContext, { state, pace }: Access): boolean {
  const trouble = troubleOf(destination, state);
  return Boolean(trouble?.held) || trouble?.probeAt !== undefined || (pace.value.limited ?? 0) > 1;
}

/**
 * The message that has had the fewest turns. Messages that a destination dislikes come in waves, so once the
 * oldest have got nowhere, every other probe begins at the far end.
 */
export async function chooseProbe(
  { destination }: DestinationContext,
  { state }: Access,
  dueOf: (count: number) => Promise<Stored[]>,
): Promise<Stored[]> {
  const failures = troubleOf(destination, state)?.failures ?? 0;
  const looksFar = failures > STREAK && failures % 2 === 0;
  const candidates = looksFar ? (await dueOf(FAR)).toReversed() : await dueOf(NEAR);
  const turns = ({ hookpost }: Stored) => {
    const { attempts = 0, turnedAway = 0 } = hookpost?.to[destination.name] ?? {};
    return attempts + turnedAway;
  };
  return candidates.toSorted((a, b) => turns(a) - turns(b)).slice(0, 1);
}
