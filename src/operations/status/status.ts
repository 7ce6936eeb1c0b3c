import { type Config, type Destination, takesFiles } from '../../config/config.js';
import {
  type DestinationState,
  type Pace,
  paceKey,
  readDestination,
  troubleOf,
} from '../../queue/destination-state.js';
import type { Counts, SharedStore, Store } from '../../queue/store.js';
import { backOffTime, isAhead, isProbeTooLate } from '../../queue/stored-times.js';
import { plural } from '../../support/text/text.js';
import { formatDuration } from '../../support/units/duration.js';
import { ALERTS_KEY, type AlertsRecord } from '../alerts-record.js';
import { readHeartbeat } from '../heartbeat.js';
import { countSpam, explainSpam, type SpamCounts } from '../messages/spam.js';
import { ageOf, iso } from '../messages/view.js';
import { explainRefusal, type RefusalStatus, readRefusals } from './refusals.js';
import { explainSpace, readSpace, type Space } from './space.js';
import { explainUnverified, readUnverified, type UnverifiedStatus } from './unverified.js';
import { readWaits, type Wait } from './waits.js';

export interface DestinationStatus {
  name: string;
  kind: string;
  state: 'ok' | 'paused' | 'held' | 'untried' | 'failing' | 'rate-limited' | 'not-connected' | 'not-set';
  reason?: string;
  since?: string;
  nextTryAt?: string;
}

export interface WaitStatus extends Omit<Wait, 'since'> {
  since: string;
  /** It has lasted for `postman.alertAfter`. */
  overdue: boolean;
}

export interface Status extends Counts {
  queue: string;
  oldestPendingSeconds: number | null;
  lastRunAt: string | null;
  destinations: DestinationStatus[];
  waits: WaitStatus[];
  refused: RefusalStatus[];
  spamReasons: SpamCounts;
  unverified?: UnverifiedStatus;
  /** Absent while no type takes files and none is stored. */
  files?: Space;
  alerts?: { to: string; waiting: number; problem?: string };
}

export async function readStatus(config: Config, store: Store, now = Date.now()): Promise<Status> {
  const { alertAfter } = config.postman;
  const heartbeat = await readHeartbeat(store.shared);
  const [counts, oldest, waits, alerts, destinations, refused, unverified, space] = await Promise.all([
    store.count(),
    store.oldestPending(),
    readWaits(config, store, heartbeat, now),
    alertsStatus(config, store.shared),
    Promise.all([...config.destinations.values()].map((each) => destinationStatus(store.shared, each, now))),
    readRefusals(config, store.shared, now),
    readUnverified(store.shared, now),
    readSpace(config, store),
  ]);
  return {
    ...counts,
    queue: store.name,
    oldestPendingSeconds: oldest === undefined ? null : Math.max(Math.round((now - oldest) / 1000), 0),
    lastRunAt: iso(heartbeat.at) ?? null,
    destinations,
    waits: waits.map((wait) => ({
      ...wait,
      since: iso(wait.since),
      overdue: now - wait.since >= alertAfter,
    })),
    refused,
    spamReasons: await countSpam(store, counts.spam),
    unverified,
    files: space.used || takesFiles(config) ? space : undefined,
    alerts,
  };
}

export async function alertsStatus({ postman }: Config, shared: SharedStore): Promise<Status['alerts']> {
  if (postman.alertTo === undefined) return undefined;
  const { outbox = [], problem } = (await shared.get<Partial<AlertsRecord>>(ALERTS_KEY))?.value ?? {};
  return { to: postman.alertTo, waiting: outbox.length, problem };
}

export async function destinationStatus(
  shared: SharedStore,
  destination: Destination,
  now: number,
): Promise<DestinationStatus> {
  const { name, kind } = destination;
  const state = await readDestination(shared, name);
  const obstacle =
    obstacleAt(destination, state, now) ?? (await rateLimitAt(shared, destination, state, now));
  if (obstacle) return { name, kind, ...obstacle };
  const install = destination.install ? state.install : undefined;
  return { name, kind, state: 'ok', reason: install && `connected to ${install.channel} in ${install.team}` };
}

type Obstacle = Omit<DestinationStatus, 'name' | 'kind'>;

function obstacleAt(destination: Destination, state: DestinationState, now: number): Obstacle | undefined {
  const { name, unset } = destination;
  const { paused } = state;
  if (paused) {
    const reason = `${paused.by ? `by ${paused.by}, ` : ''}until \`hookpost resume ${name}\``;
    return { state: 'paused', reason, since: iso(paused.at) };
  }
  if (destination.install && !state.install)
    return { state: 'not-connected', reason: `messages are held until \`hookpost connect ${name}\` has run` };
  // Where the URL is not set, what the postmen found is all there is to go by.
  const trouble = unset.length ? state.trouble : troubleOf(destination, state);
  if (trouble) {
    const { held, reason, since, probeAt } = trouble;
    const nextTryAt = isProbeTooLate(trouble, now) ? undefined : iso(probeAt);
    return { state: held ? 'held' : 'failing', reason, since: iso(since), nextTryAt };
  }
  if (unset.length) return { state: 'not-set', reason: `${unset.join(' and ')} is not set here` };
  if (state.trouble?.held && !destination.install) {
    const reason = `it was held at another URL (${state.trouble.reason}); restart the postman, so that it uses this one`;
    return { state: 'untried', reason };
  }
  return undefined;
}

async function rateLimitAt(
  shared: SharedStore,
  destination: Destination,
  state: DestinationState,
  now: number,
): Promise<Obstacle | undefined> {
  const pace = (await shared.get<Partial<Pace>>(paceKey(destination, state)))?.value ?? {};
  const { retryAt = 0, askedAt = now } = pace;
  const backOffAt = backOffTime(pace, state, now);
  const nextTryAt = isAhead(askedAt, now) ? now + retryAt - askedAt : Math.max(retryAt, backOffAt);
  return nextTryAt > now
    ? { state: 'rate-limited', reason: 'HTTP 429', nextTryAt: iso(nextTryAt) }
    : undefined;
}

export const REFUSALS_SHOWN = 10;

/** The status in words, for a terminal and for Slack alike. Destinations are left to the caller. */
export function statusRows(status: Status, now = Date.now()): [label: string, value: string][] {
  const { oldestPendingSeconds: oldest, lastRunAt, files, alerts } = status;
  const rows: [string, string][] = [
    ['Pending', `${status.pending}${oldest === null ? '' : ` (oldest ${formatDuration(oldest * 1000)})`}`],
    ['Delivered', String(status.delivered)],
    ['Failed', String(status.failed)],
    ['Spam', status.spam ? `${status.spam} (${explainSpam(status.spamReasons)})` : '0'],
    ['Last postman run', lastRunAt ? `${ageOf(lastRunAt, now)} ago` : 'never'],
  ];
  if (files) rows.push(['Files', `${explainSpace(files)}${files.nearlyFull ? ' (nearly full)' : ''}`]);
  if (alerts?.waiting || alerts?.problem) {
    const problem = alerts.problem ? ` (${alerts.problem})` : '';
    rows.push(['Alerts', `${plural(alerts.waiting, 'notice')} waiting for ${alerts.to}${problem}`]);
  }
  if (status.unverified) rows.push(['Unverified', explainUnverified(status.unverified, now)]);
  for (const wait of status.waits)
    rows.push([wait.cause === 'set-aside' ? 'Set aside' : 'Waiting', explainWait(wait, now)]);
  const { refused } = status;
  for (const refusal of refused.slice(0, REFUSALS_SHOWN))
    rows.push(['Refused', explainRefusal(refusal, now)]);
  if (refused.length > REFUSALS_SHOWN)
    rows.push(['Refused', `${refused.length - REFUSALS_SHOWN} more in \`hookpost status --json\``]);
  return rows;
}

export function explainWait(
  { destination, cause, reason, since, messageId }: WaitStatus,
  now = Date.now(),
): string {
  const age = ageOf(since, now);
  if (cause === 'set-aside') return `${messageId}, for ${age}: ${reason}`;
  const state = ['held', 'failing', 'rate-limited'].includes(cause) ? `${cause}, ` : '';
  return `${age}${destination ? ` for ${destination}` : ''}: ${state}${reason} (see ${messageId})`;
}

export function explainState(destination: DestinationStatus): string {
  return [destination.state, explainDestination(destination)].filter(Boolean).join(': ');
}

export function explainDestination({ reason, nextTryAt }: DestinationStatus, now = Date.now()): string {
  const wait = nextTryAt ? Date.parse(nextTryAt) - now : 0;
  return [reason, wait > 0 && `next try in ${formatDuration(wait + 999)}`].filter(Boolean).join('; ');
}
