// Finds the waits in the queue, for whoever asks from outside a postman.

import { type Config, destinationsOfType, sendsTo } from '../../config/config.js';
import { routeOf } from '../../messages/routes.js';
import { pendingNames, waitingSince } from '../../queue/deliveries.js';
import { isNewer, needsRouting, type Stored, stateOf } from '../../queue/message.js';
import type { Store } from '../../queue/store.js';
import { destinationRecord } from '../../records/kinds/destination.js';
import { type Heartbeat, lastSeen, silentAt } from '../../records/kinds/heartbeat.js';
import { recordsOf } from '../../records/records.js';
import { type Asker, readGate } from '../destinations/gate.js';
import { askerFor } from './destination.js';
import { type Wait, waitForOtherSettings, waitOf } from './waits.js';

/** Whether no postman has noted a run for longer than a message may wait. */
export function lacksPostman({ postman }: Config, { at, routes }: Heartbeat, now: number): boolean {
  const every = Math.max(0, ...Object.values(routes).map((seen) => seen.every));
  return at === undefined || now >= silentAt({ at, every }, postman.alertAfter);
}

/** Pending messages that one look reads at most, and only when postmen are absent or disagree. */
const MOST_READ = 500;
/** The same, for a look that is made often. */
export const FEW_READ = 25;

/** The longest wait of each destination and cause: those of `postman.alertAfter`, and all that need the owner. */
export async function readWaits(
  config: Config,
  store: Store,
  heartbeat: Heartbeat,
  now: number,
  mostRead = MOST_READ,
): Promise<Wait[]> {
  const noPostman = lacksPostman(config, heartbeat, now);
  const mayBeUnattended = noPostman || !agrees(config, heartbeat, now);
  const [asides, firsts, unattended] = await Promise.all([
    stillSetAside(store, heartbeat),
    Promise.all(
      [...config.destinations.values()].map((each) => firstWait(askerFor(config, store, each, heartbeat))),
    ),
    mayBeUnattended && mostRead ? unattendedWaits(config, store, heartbeat, now, mostRead) : [],
  ]);
  const explained = (wait: Wait) => unattended.some(({ destination }) => destination === wait.destination);
  const overdue = firsts
    .filter((wait) => wait !== undefined)
    .filter((wait) => now - wait.since >= config.postman.alertAfter)
    .filter((wait) => wait.cause !== 'backlog' || !(noPostman || explained(wait)));
  return [...unattended, ...overdue, ...asides];
}

async function firstWait(asker: Asker): Promise<Wait | undefined> {
  const [first] = (await asker.line.front(1)).messages;
  return first && waitOf(asker.destination.name, first, await readGate({ ...asker, first }));
}

async function stillSetAside(store: Store, { setAside }: Heartbeat): Promise<Wait[]> {
  const messages = await Promise.all(setAside.map(({ id }) => store.get(id)));
  return setAside
    .filter((_, index) => messages[index] && stateOf(messages[index]) === 'pending')
    .map(({ id, reason, since }) => ({ cause: 'set-aside', reason, since, messageId: id }));
}

/** Whether the postmen that have run lately all have these very routes. */
function agrees(config: Config, heartbeat: Heartbeat, now: number): boolean {
  const own = [...config.types.keys()].flatMap((name) =>
    destinationsOfType(config, name).map((each) => lastSeen(heartbeat, name, each)),
  );
  const allRun = own.every((seen) => seen && now < silentAt(seen, config.postman.alertAfter));
  return allRun && own.length === Object.keys(heartbeat.routes).length;
}

/** Waits that no postman with these settings will end, among the first `most` pending messages. */
export async function unattendedWaits(
  config: Config,
  store: Store,
  heartbeat: Heartbeat,
  now: number,
  most: number,
): Promise<Wait[]> {
  const { alertAfter } = config.postman;
  const noPostman = lacksPostman(config, heartbeat, now);
  const paused = new Set<string>();
  for (const name of config.destinations.keys())
    if ((await recordsOf(store).read(destinationRecord(name))).paused) paused.add(name);

  /** Without a destination, whether all that the message will be routed to are paused. */
  function isPaused(message: Stored, destination?: string): boolean {
    if (destination !== undefined) return paused.has(destination);
    const type = config.types.get(message.type);
    const ways = type ? routeOf(type, message).to : [];
    return ways.length > 0 && ways.every((name) => paused.has(name));
  }

  function waitAt(message: Stored, destination?: string): Wait | undefined {
    const { type } = message;
    const ours = destination === undefined ? config.types.has(type) : sendsTo(config, type, destination);
    const seen = lastSeen(heartbeat, type, destination);
    // A type that nobody has had is failed by the next pass.
    if (!ours && (seen || destination !== undefined)) return waitForOtherSettings(message, destination);

    const since = waitingSince(message, destination);
    if (now - since < alertAfter || isPaused(message, destination)) return undefined;
    if (noPostman)
      return { cause: 'no-postman', reason: 'no postman is running', since, messageId: message.id };
    const attended = seen && now < silentAt(seen, alertAfter);
    return attended || !ours ? undefined : waitForOtherSettings(message, destination);
  }

  const longest = new Map<string, Wait>();
  let read = 0;
  for await (const message of store.find({ order: 'any', state: 'pending', expected: most })) {
    if (stateOf(message) !== 'pending' || isNewer(message)) continue;
    for (const destination of needsRouting(message) ? [undefined] : pendingNames(message)) {
      const wait = waitAt(message, destination);
      if (wait && wait.since < (longest.get(wait.reason)?.since ?? Infinity)) longest.set(wait.reason, wait);
    }
    if (++read >= most) break;
  }
  return [...longest.values()];
}
