// What needs the owner's attention. It reads less than `status` does, since every page of the inbox asks.
import { type Config, takesFiles } from '../../config/config.js';
import type { Counts, Store } from '../../queue/store.js';
import { plural } from '../../support/text/text.js';
import { formatDuration } from '../../support/units/duration.js';
import { readHeartbeat } from '../heartbeat.js';
import type { Monitored } from './monitor.js';
import { explainSpace, readSpace, SPACE_CURE } from './space.js';
import { alertsStatus, type DestinationStatus, destinationStatus, explainDestination } from './status.js';
import { explainUnverified, readUnverified, UNVERIFIED_CURE } from './unverified.js';
import { CURES, cureOfHold, isQuiet, readWaits, type Wait } from './waits.js';

/** A count from here on may be too low. */
export const MOST_COUNTED = 1000;

export interface Trouble {
  title: string;
  reason?: string;
  cure?: string;
  /** One of the messages that it is about. */
  messageId?: string;
}

export interface Health {
  /** Without the delivered. */
  counts: Counts;
  postman: { lastRunAt?: number; isHere: boolean; trouble?: Trouble };
  destinations: (DestinationStatus & { trouble?: Trouble })[];
  /** What is neither the postman's nor a destination's. */
  others: Trouble[];
}

/** `own` is a postman that runs in this process. */
export async function readHealth(
  config: Config,
  store: Store,
  own?: Pick<Monitored, 'problem'>,
  now = Date.now(),
): Promise<Health> {
  const heartbeat = await readHeartbeat(store.shared);
  const quiet = isQuiet(config, heartbeat, now);
  const [counts, destinations, waits, alerts, unverified, space] = await Promise.all([
    store.count({ skipDelivered: true, enough: MOST_COUNTED }),
    Promise.all([...config.destinations.values()].map((each) => destinationStatus(store.shared, each, now))),
    // Without a postman, there is no need to read messages to know why they wait.
    readWaits(config, store, heartbeat, now, quiet ? 0 : 1),
    alertsStatus(config, store.shared),
    readUnverified(store.shared, now),
    takesFiles(config) ? readSpace(config, store) : undefined,
  ]);

  const withTrouble = destinations.map((each) => ({ ...each, trouble: troubleAt(each, now) }));
  const isExplained = ({ destination, cause }: Wait) =>
    cause !== 'other-settings' && withTrouble.some(({ name, trouble }) => trouble && name === destination);
  const others = waits.filter((wait) => !isExplained(wait)).map((wait) => troubleOfWait(wait, now));
  if (alerts?.problem) others.push({ title: `Alerts do not reach ${alerts.to}`, reason: alerts.problem });
  if (unverified) {
    const reason = explainUnverified(unverified, now);
    others.push({ title: 'Captchas could not be checked', reason, cure: UNVERIFIED_CURE });
  }
  if (space?.nearlyFull)
    others.push({
      title: 'The space for files is nearly full',
      reason: explainSpace(space),
      cure: SPACE_CURE,
    });
  return {
    counts,
    postman: { lastRunAt: heartbeat.at, isHere: own !== undefined, trouble: troubleOfPostman(own, quiet) },
    destinations: withTrouble,
    others,
  };
}

/** The titles of all that is wrong, the gravest first. */
export function troublesIn({ postman, destinations, others, counts }: Health): string[] {
  const troubles = [postman.trouble, ...destinations.map(({ trouble }) => trouble), ...others];
  const titles = troubles.flatMap((trouble) => trouble?.title ?? []);
  return counts.failed ? [...titles, failedTitle(counts.failed)] : titles;
}

export function failedTitle(count: number): string {
  if (count >= MOST_COUNTED) return `At least ${plural(MOST_COUNTED, 'message')} have failed`;
  return `${plural(count, 'message')} ${count === 1 ? 'has' : 'have'} failed`;
}

function troubleOfPostman(own: Pick<Monitored, 'problem'> | undefined, quiet: boolean): Trouble | undefined {
  if (!own) return quiet ? { title: 'No postman is running', cure: CURES['no-postman'] } : undefined;
  const reason = own.problem();
  return reason ? { title: 'The postman is stuck', reason, cure: 'See its log, and restart it.' } : undefined;
}

function troubleAt(destination: DestinationStatus, now: number): Trouble | undefined {
  const { name, state } = destination;
  const reason = explainDestination(destination, now);
  switch (state) {
    // A URL that this process lacks may well be set where the postman runs.
    case 'ok':
    case 'not-set':
      return undefined;
    case 'paused':
      return { title: `${name} is paused`, cure: 'Its messages are kept, and go out when you resume it.' };
    case 'held':
      return { title: `${name} is held`, reason, cure: cureOfHold(destination.reason) };
    case 'untried':
      return { title: `${name} is held`, reason };
    case 'not-connected':
      return { title: `${name} is not connected`, reason, cure: CURES[state] };
    case 'failing':
    case 'rate-limited':
      return { title: `${name} is ${state}`, reason, cure: CURES[state] };
  }
}

function troubleOfWait({ destination, cause, reason, since, messageId }: Wait, now: number): Trouble {
  const title =
    cause === 'set-aside'
      ? 'A message is set aside'
      : `Messages have waited ${formatDuration(now - since)}${destination ? ` for ${destination}` : ''}`;
  return { title, reason, cure: CURES[cause], messageId };
}
