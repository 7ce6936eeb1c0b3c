import { type Config, destinationNamed } from '../../config/config.js';
import { changeDestination, reopened } from '../../queue/destination-state.js';
import type { Store } from '../../queue/store.js';

/** Stops posts to a destination, for every worker, until it is resumed. Says what it did. */
export async function pauseDestination(
  config: Config,
  store: Store,
  name: string,
  by?: string,
): Promise<string> {
  destinationNamed(config, name);
  const changed = await changeDestination(store.shared, name, ({ paused }) =>
    paused ? undefined : { paused: { at: Date.now(), by } },
  );
  return `${name} is ${changed ? 'now' : 'already'} paused. Its messages are kept until you resume it.`;
}

/** Ends a pause, and any back-off too. Says what it did. */
export async function resumeDestination(config: Config, store: Store, name: string): Promise<string> {
  destinationNamed(config, name);
  const changed = await changeDestination(store.shared, name, (state) =>
    state.paused || state.trouble ? { ...reopened(state), paused: undefined } : undefined,
  );
  return changed ? `${name} is resumed.` : `${name} was not paused.`;
}
