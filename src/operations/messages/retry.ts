import { clickOf, demand, sees, type Viewer } from '../../access/viewer.js';
import { type Config, destinationsOfType, planOf } from '../../config/config.js';
import { routeOf } from '../../messages/routes.js';
import type { MessageType } from '../../messages/type.js';
import { changeMessages } from '../../queue/change.js';
import { deliveriesOf, dropDeliveries, lastingPartOf, withDestinations } from '../../queue/deliveries.js';
import { CLI, spamMarkOf, unmarking } from '../../queue/marks.js';
import { type Click, type Delivery, type State, type Stored, stateOf, track } from '../../queue/message.js';
import type { Store } from '../../queue/store.js';
import { changeDestination, retried, woken } from '../../records/kinds/destination.js';
import { askForSweep } from '../../records/kinds/heartbeat.js';
import { recordsOf } from '../../records/records.js';
import { inBatches } from '../../support/async/batches.js';
import type { Done, Effect } from './effects.js';
import { findAllEditable } from './find.js';
import { learnFrom } from './lessons.js';

const EFFECTS: Record<State, Effect> = {
  pending: 'due',
  failed: 'revived',
  spam: 'out-of-spam',
  delivered: 'was-delivered',
};

/**
 * Says what it did with each message. One unknown id, and it changes nothing. `keepSpam` is for a selection from a
 * list, whose spam must not be released by the way.
 */
export async function retryMessages(
  config: Config,
  store: Store,
  viewer: Viewer,
  ids: readonly string[],
  { keepSpam = false } = {},
): Promise<Done[]> {
  const staysSpam = (message: Stored) => keepSpam && spamMarkOf(message) !== undefined;
  const messages = await findAllEditable(store, viewer, ids);
  const revived = await changeMessages(store, messages, (message) => {
    if (stateOf(message) === 'delivered' || staysSpam(message)) return undefined;
    return retry(config, message, ['pending', 'failed'], clickOf(viewer));
  });
  const released = keepSpam ? [] : messages.filter(spamMarkOf).map(({ id }) => id);
  await learnFrom(config, store, released);
  await wakePostmen(config, store, new Set(revived.map(({ type }) => type)), retried);
  return messages.map((message) => {
    const effect = EFFECTS[message.read ? 'delivered' : stateOf(message)];
    return { id: message.id, effect: staysSpam(message) ? 'stays-spam' : effect };
  });
}

/** Takes a message out of spam, and sends it wherever it has not arrived. */
export function release(config: Config, message: Stored, click: Click): Stored {
  return track(revive(config, message, ['pending', 'failed'], click), { released: click });
}

/** Revives every message that has failed, also one that still waits for another destination, and counts them. */
export async function retryFailed(
  config: Config,
  store: Store,
  viewer: Viewer,
  progress?: (count: number) => void,
): Promise<number> {
  demand(viewer, 'edit');
  const click = clickOf(viewer);
  const types = new Set<string>();
  let count = 0;
  const edit = (message: Stored) =>
    sees(viewer, message) && hasFailed(message) ? retry(config, message, ['failed'], click) : undefined;
  for (const state of ['pending', 'failed'] as const) {
    for await (const batch of inBatches(store.find({ order: 'any', state }), 100)) {
      // One that cannot be written stays as it is, and must not keep the rest from being revived.
      const revived = await changeMessages(store, batch, edit, () => store.checkWritable());
      for (const { type } of revived) types.add(type);
      count += revived.length;
      progress?.(count);
    }
  }
  await wakePostmen(config, store, types, retried);
  return count;
}

function hasFailed(message: Stored): boolean {
  const state = stateOf(message);
  return (
    state === 'failed' ||
    (state === 'pending' && deliveriesOf(message).some(([, each]) => each.state === 'failed'))
  );
}

/** Notes who asked for it, unless that was a command. */
function retry(config: Config, message: Stored, states: Delivery['state'][], click: Click): Stored {
  const revived = revive(config, message, states, click);
  return click.by === CLI ? revived : track(revived, { retried: click });
}

/** Makes the deliveries in the given states due now, and routes the message by these settings. */
function revive(config: Config, message: Stored, states: Delivery['state'][], click: Click): Stored {
  const now = Date.now();
  const { plan } = message.hookpost ?? {};
  const isInFlight = ({ claim, dueAt = 0 }: Delivery) => claim !== undefined && dueAt > now;
  const deliveries = deliveriesOf(message);
  const again = deliveries.filter(([, each]) => states.includes(each.state) && !isInFlight(each));
  const anew = again.map(([name, delivery]): [string, Delivery] => {
    const dueAt = Math.min(message.createdAt, now);
    return [
      name,
      { state: 'pending', dueAt, setAt: now, since: now, attempts: 0, ...lastingPartOf(delivery) },
    ];
  });
  const revived = track(message, {
    to: Object.fromEntries([...deliveries, ...anew]),
    // Without a plan, a postman routes it, and checks it if it never had a destination.
    plan: message.read ? plan : undefined,
    reason: undefined,
    ...(states.includes('pending') && { notBefore: undefined }),
    ...(spamMarkOf(message) && unmarking(message, click)),
  });
  const type = config.types.get(message.type);
  if (message.read || !deliveries.length || !type) return revived;

  return reroute(
    config,
    type,
    revived,
    again.map(([name]) => name),
    now,
  );
}

/** Done here, because the postman that finds the message first may have yesterday's settings. */
function reroute(config: Config, type: MessageType, message: Stored, again: string[], now: number): Stored {
  const taken = routeOf(type, message);
  const widened = track(message, {
    route: taken.name,
    to: withDestinations(message, taken.to, config, now) ?? message.hookpost?.to ?? {},
  });
  const unwanted = again.filter((name) => !taken.to.includes(name));
  const reason = `retried under settings that do not send ${taken.name ? 'this message' : message.type} there`;
  return track(dropDeliveries(widened, unwanted, reason, now), { plan: planOf(config) });
}

/** Has every worker look at the lines of the types' destinations. No other message's wait starts again. */
export async function wakePostmen(
  config: Config,
  store: Store,
  types: ReadonlySet<string>,
  edit = woken,
): Promise<void> {
  const records = recordsOf(store);
  if (types.size) await askForSweep(records);
  for (const name of new Set([...types].flatMap((type) => destinationsOfType(config, type))))
    await changeDestination(records, name, edit);
}
