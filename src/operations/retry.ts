import type { Config } from '../config/config.js';
import { changeMessages } from '../queue/change.js';
import { changeDestination, reopened } from '../queue/destination-state.js';
import { type Click, type Delivery, isNewer, type Stored, stateOf, track } from '../queue/message.js';
import type { Store } from '../queue/store.js';
import { inBatches } from '../support/batches.js';
import { HookpostError } from '../support/errors.js';
import { findMessage } from './find.js';

const EFFECTS = {
  pending: 'is due now',
  failed: 'is revived',
  spam: 'is released from spam',
  delivered: 'was delivered already, and is not sent again',
};

/** Says what it did with each message. One unknown id, and it changes nothing. */
export async function retryMessages(
  config: Config,
  store: Store,
  ids: readonly string[],
  click?: Click,
): Promise<string[]> {
  const messages = await Promise.all([...new Set(ids)].map((id) => findMessage(store, id)));
  const newer = messages.find(isNewer);
  if (newer) {
    throw new HookpostError(
      'QUEUE_INCOMPATIBLE',
      `Message ${newer.id} belongs to a newer release of Hookpost.`,
    );
  }
  const revived = await changeMessages(store, messages, (message) => revive(message, click));
  await reopen(config, store, new Set(revived.map(({ type }) => type)));
  return messages.map(
    (message) => `${message.id} ${EFFECTS[message.read ? 'delivered' : stateOf(message)]}.`,
  );
}

/** Revives every failed message, and counts them. */
export async function retryFailed(
  config: Config,
  store: Store,
  { click, progress }: { click?: Click; progress?: (count: number) => void } = {},
): Promise<number> {
  const types = new Set<string>();
  let count = 0;
  for await (const batch of inBatches(store.list({ state: 'failed' }), 100)) {
    const edit = (message: Stored) => (stateOf(message) === 'failed' ? revive(message, click) : undefined);
    const revived = await changeMessages(store, batch, edit);
    for (const { type } of revived) types.add(type);
    count += revived.length;
    progress?.(count);
  }
  await reopen(config, store, types);
  return count;
}

function revive(message: Stored, click: Click | undefined): Stored | undefined {
  const state = stateOf(message);
  const { to = {}, mark, plan } = message.hookpost ?? {};
  if (state === 'delivered') return undefined;
  const now = Date.now();
  const again = (delivery: Delivery): Delivery => {
    const inFlight = delivery.claim !== undefined && (delivery.dueAt ?? 0) > now;
    if (delivery.state === 'delivered' || inFlight) return delivery;
    return { state: 'pending', dueAt: Math.min(message.createdAt, now), attempts: 0, sent: delivery.sent };
  };
  return track(message, {
    to: Object.fromEntries(Object.entries(to).map(([name, delivery]) => [name, again(delivery)])),
    // Without a plan it is checked and routed anew, by the settings as they are now.
    plan: state === 'pending' || message.read ? plan : undefined,
    reason: undefined,
    ...(click && { retried: click }),
    mark: mark?.as === 'spam' ? undefined : mark,
  });
}

/** Ends the back-off of the types' destinations. The write also wakes every worker. */
async function reopen(config: Config, store: Store, types: ReadonlySet<string>): Promise<void> {
  for (const name of new Set([...types].flatMap((type) => config.types.get(type)?.to ?? []))) {
    await changeDestination(store.shared, name, reopened);
  }
}
