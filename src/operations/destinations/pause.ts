import { type Config, destinationNamed } from '../../config/config.js';
import type { Store } from '../../queue/store.js';
import { changeDestination, resumed } from '../../records/kinds/destination.js';
import { recordsOf } from '../../records/records.js';

/** Stops posts to a destination, for every worker, until it is resumed. Says what it did. */
export async function pauseDestination(
  config: Config,
  store: Store,
  name: string,
  by?: string,
): Promise<string> {
  destinationNamed(config, name);
  const changed = await changeDestination(recordsOf(store), name, ({ paused }, at) =>
    paused ? undefined : { paused: { at, by } },
  );
  return `${name} is ${changed ? 'now' : 'already'} paused. Its messages are kept until you resume it.`;
}

/** Ends a pause, and any back-off too. Says what it did. */
export async function resumeDestination(config: Config, store: Store, name: string): Promise<string> {
  destinationNamed(config, name);
  const changed = await changeDestination(recordsOf(store), name, (state, now) =>
    state.paused || state.fault ? resumed(state, now) : undefined,
  );
  return changed ? `${name} is resumed.` : `${name} was not paused.`;
}
