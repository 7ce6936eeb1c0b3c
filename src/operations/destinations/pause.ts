import { demand, type Viewer } from '../../access/viewer.js';
import { type Config, destinationNamed } from '../../config/config.js';
import { CLI } from '../../queue/marks.js';
import type { Store } from '../../queue/store.js';
import { changeDestination, resumed } from '../../records/kinds/destination.js';
import { recordsOf } from '../../records/records.js';

const WORDS = {
  paused: 'is now paused. Its messages are kept until you resume it',
  'was-paused': 'is already paused. Its messages are kept until you resume it',
  resumed: 'is resumed',
  'was-not-paused': 'was not paused',
  tried: 'is tried again now, without waiting. Its state shows how that went',
};

/** What was done to a destination. */
export interface Switched {
  name: string;
  effect: keyof typeof WORDS;
}

export function isSwitchEffect(text: string): text is Switched['effect'] {
  return Object.hasOwn(WORDS, text);
}

export function explainSwitch({ name, effect }: Switched): string {
  return `${name} ${WORDS[effect]}.`;
}

/** Stops posts to a destination, for every worker, until it is resumed. */
export async function pauseDestination(
  config: Config,
  store: Store,
  viewer: Viewer,
  name: string,
): Promise<Switched> {
  demand(viewer, 'pause');
  destinationNamed(config, name);
  const by = viewer.by === CLI ? undefined : viewer.by;
  const changed = await changeDestination(recordsOf(store), name, ({ paused }, at) =>
    paused ? undefined : { paused: { at, by } },
  );
  return { name, effect: changed ? 'paused' : 'was-paused' };
}

/** Ends a pause, and any back-off too. */
export async function resumeDestination(
  config: Config,
  store: Store,
  viewer: Viewer,
  name: string,
): Promise<Switched> {
  demand(viewer, 'pause');
  destinationNamed(config, name);
  const changed = await changeDestination(recordsOf(store), name, (state, now) =>
    state.paused || state.fault ? resumed(state, now) : undefined,
  );
  return { name, effect: changed ? 'resumed' : 'was-not-paused' };
}
