// Pure edits to the set of a message's deliveries, for routing and for `retry`.
import type { Config } from '../config/config.js';
import { targetOf } from '../destinations/identity.js';
import { type Attempt, type Delivery, type Message, track } from './message.js';

const HISTORY_LENGTH = 20;

export function deliveriesOf(message: Message): [name: string, delivery: Delivery][] {
  return Object.entries(message.hookpost?.to ?? {});
}

export function pendingNames(message: Message): string[] {
  return deliveriesOf(message).flatMap(([name, { state }]) => (state === 'pending' ? name : []));
}

export function historyWith(message: Message, ...lines: Attempt[]): Attempt[] {
  return [...(message.hookpost?.history ?? []), ...lines].slice(-HISTORY_LENGTH);
}

export function lastAttempt(message: Message, destination: string): Attempt | undefined {
  return message.hookpost?.history.findLast((line) => line.destination === destination);
}

/** How many of the message's posts to the destination have gone wrong. */
export function turnsOf(message: Message, destination: string): number {
  const { attempts = 0, turnedAway = 0 } = message.hookpost?.to[destination] ?? {};
  return attempts + turnedAway;
}

/** The later time that a server asked for. A record without `setAt` shows it only by its untouched due time. */
export function askedTime(message: Message): number | undefined {
  const { createdAt, dueAt = createdAt, hookpost } = message;
  if (!hookpost) return dueAt > createdAt ? dueAt : undefined;
  if (hookpost.notBefore !== undefined) return hookpost.notBefore;
  const untouched = deliveriesOf(message).find(([name, { state, attempts, claim, setAt }]) => {
    const tried = attempts > 0 || lastAttempt(message, name) !== undefined;
    return state === 'pending' && setAt === undefined && !claim && !tried;
  });
  const time = untouched?.[1].dueAt ?? createdAt;
  return time > createdAt ? time : undefined;
}

/** From when a message counts as waiting: for one destination or, without one, to be routed. */
export function waitingSince(message: Message, destination?: string): number {
  const since = destination === undefined ? undefined : message.hookpost?.to[destination]?.since;
  return since ?? askedTime(message) ?? message.createdAt;
}

/** The other deliveries that lead where this one does, since a destination was renamed or added twice. */
export function twinsOf(message: Message, name: string, own: Delivery): [string, Delivery][] {
  if (own.target === undefined) return [];
  return deliveriesOf(message).filter(
    ([otherName, other]) => otherName !== name && other.target === own.target && (own.added || other.added),
  );
}

export function deliveredAt(now: number, { attempts, target, added, confirms }: Delivery): Delivery {
  return { state: 'delivered', attempts, finishedAt: now, target, added, confirms };
}

/** What a delivery keeps when it fails or starts anew: where it leads, and what has arrived there. */
export function lastingPartOf({ target, added, confirms, sent, reached }: Delivery) {
  return { target, added, confirms, sent, reached };
}

/**
 * The deliveries with one more for each `wanted` destination that has none; undefined if none is
 * missing. `lastTarget` says where a destination that these settings lack was last known to lead.
 */
export function withDestinations(
  message: Message,
  wanted: readonly string[],
  config: Config,
  now: number,
  lastTarget: (name: string) => string | undefined = () => undefined,
): Record<string, Delivery> | undefined {
  const known = deliveriesOf(message);
  const missing = wanted.filter((name) => !known.some(([each]) => each === name));
  if (!missing.length) return undefined;

  const currentTarget = (name: string) => {
    const destination = config.destinations.get(name);
    return destination ? targetOf(destination) : lastTarget(name);
  };
  const to: Record<string, Delivery> = {};
  for (const [name, delivery] of known) {
    // What has arrived went where it went. What waits will go wherever its destination leads by then.
    const [first, second] = [delivery.target, currentTarget(name)];
    to[name] = {
      ...delivery,
      target: delivery.state === 'delivered' ? (first ?? second) : (second ?? first),
    };
  }
  const earlier = Object.values(to);
  const asked = askedTime(message);
  for (const name of missing) {
    const target = currentTarget(name);
    // Unless a server asked for a later time the message is due, even if its writer's clock runs ahead of ours.
    const dueAt = asked ?? Math.min(message.createdAt, now);
    const confirms = config.destinations.get(name)?.confirm && true;
    const fresh: Delivery = { state: 'pending', dueAt, setAt: now, attempts: 0, target, confirms };
    if (known.length) Object.assign(fresh, { added: true, since: Math.max(asked ?? now, now) });

    const twins = earlier.filter((other) => target !== undefined && other.target === target);
    const hasArrived = twins.some(({ state }) => state === 'delivered');
    to[name] = hasArrived
      ? deliveredAt(now, fresh)
      : { sent: twins[0]?.sent, reached: twins[0]?.reached, ...fresh };
  }
  return to;
}

/** The message without the named deliveries, and with a line in its history for each. */
export function dropDeliveries<M extends Message>(
  message: M,
  names: string[],
  reason: string,
  at: number,
): M {
  const to = Object.fromEntries(deliveriesOf(message).filter(([name]) => !names.includes(name)));
  const lines = names.map((destination) => ({ at, destination, result: 'dropped', reason }));
  return track(message, { to, history: historyWith(message, ...lines) });
}
