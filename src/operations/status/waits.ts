// Why messages wait. The postman's alerts, `status`, `doctor` and `/healthz` all say it in these words.
import { type Config, type Destination, planOf, sendsTo, waysOf } from '../../config/config.js';
import { routeOf } from '../../messages/routes.js';
import { lastAttempt, pendingNames, waitingSince } from '../../queue/deliveries.js';
import { isNewer, needsRouting, type Stored, stateOf } from '../../queue/message.js';
import type { Store } from '../../queue/store.js';
import { destinationRecord } from '../../records/kinds/destination.js';
import { type Heartbeat, lastSeen, silentAt } from '../../records/kinds/heartbeat.js';
import { recordsOf } from '../../records/records.js';
import { excerpt } from '../../support/text/text.js';
import { type Asker, type Gate, type GateState, readGate } from '../destinations/gate.js';
import { Line } from '../destinations/line.js';

/** A gate's state, or what else keeps messages waiting. A pause is the owner's wish, and no cause. */
export type Cause =
  Exclude<GateState, 'ok' | 'paused'> | 'backlog' | 'no-postman' | 'other-settings' | 'set-aside' | 'queue';

export interface Wait {
  /** Absent when the messages have none yet, or the cause lies elsewhere. */
  destination?: string;
  cause: Cause;
  reason: string;
  since: number;
  /** One of the messages. */
  messageId?: string;
}

export const CURES: Record<Cause, string> = {
  held: 'Correct its URL, or the setting that the reason names, and restart the postman, and the messages go out by themselves.',
  failing: 'The messages are tried again and again. Check that the service is up.',
  'rate-limited':
    'The messages are tried again, less and less often. Check what else posts there, and lower its rate.',
  'not-connected': 'Run "hookpost connect" for the destination.',
  backlog:
    "Raise the destination's rate if the service allows that, or spread the types over more destinations.",
  'no-postman':
    'Start "hookpost serve" or "hookpost postman", or check the schedule that runs "hookpost postman --once".',
  'other-settings':
    'Start a postman with those settings within postman.grace, or "hookpost retry" the messages to route them by yours.',
  'set-aside':
    '"hookpost show" prints a message that is set aside. Shorten or delete it, or run the release of Hookpost that wrote it.',
  queue: 'Stored messages are safe, and go out once the queue works again.',
};

export const OVER_SLACK_LIMIT = 'message_limit_exceeded';

export function cureOfHold(reason: string | undefined): string {
  if (reason !== OVER_SLACK_LIMIT) return CURES.held;
  return "The Slack workspace is over its plan's limit on messages. They go out by themselves once that is lifted.";
}

export const NEWER_RELEASE = 'a newer release of Hookpost wrote it';

/** The wait of a message in a destination's line; undefined during a pause. */
export function waitOf(destination: string, message: Stored, gate: Gate): Wait | undefined {
  const { state, reason = '', reopenedAt } = gate;
  if (state === 'paused') return undefined;
  const since = Math.max(waitingSince(message, destination), reopenedAt);
  const because = (cause: Cause, why: string): Wait => ({
    destination,
    cause,
    reason: why,
    since,
    messageId: message.id,
  });
  if (state === 'not-connected') return because(state, 'it is not connected to a channel');
  if (state !== 'ok') return because(state, reason);
  if (!message.hookpost?.to[destination]?.attempts)
    return because('backlog', 'more messages are due than have been posted yet');
  // The message's own reason may quote a handler's error, which belongs in no log.
  const status = lastAttempt(message, destination)?.status;
  return because('failing', status ? `HTTP ${status}` : 'its posts keep failing');
}

/** The wait of a message for a postman that sends its type to the destination or, without one, has its type. */
export function waitForOtherSettings(message: Stored, destination?: string): Wait {
  const type = excerpt(message.type, 64);
  const settings = destination === undefined ? `have the type ${type}` : `send ${type} to ${destination}`;
  return {
    destination,
    cause: 'other-settings',
    reason: `left for a postman whose settings ${settings}`,
    since: waitingSince(message, destination),
    messageId: message.id,
  };
}

/** Whether no postman has noted a run for longer than a message may wait. */
export function isQuiet({ postman }: Config, { at, routes }: Heartbeat, now: number): boolean {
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
  const quiet = isQuiet(config, heartbeat, now);
  const mayBeUnattended = quiet || !agrees(config, heartbeat, now);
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
    .filter((wait) => wait.cause !== 'backlog' || !(quiet || explained(wait)));
  return [...unattended, ...overdue, ...asides];
}

/** Asks a gate as a postman with these settings would. */
export function askerFor(
  config: Config,
  store: Store,
  destination: Destination,
  heartbeat?: Heartbeat,
): Asker {
  const records = recordsOf(store);
  const skips = ({ id, type, damaged }: Stored) =>
    Boolean(damaged || heartbeat?.setAside.some((entry) => entry.id === id)) ||
    !sendsTo(config, type, destination.name);
  const line = new Line({ store, records, plan: planOf(config) }, destination.name, skips);
  return { config, records, destination, line };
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
    waysOf(config, name).map((each) => lastSeen(heartbeat, name, each)),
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
  const quiet = isQuiet(config, heartbeat, now);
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
    if (quiet) return { cause: 'no-postman', reason: 'no postman is running', since, messageId: message.id };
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
