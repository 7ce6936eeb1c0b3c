import { COMMAND_LINE } from '../../access/viewer.js';
import { type Config, takesFiles } from '../../config/config.js';
import type { Counts, Store } from '../../queue/store.js';
import { HEARTBEAT } from '../../records/kinds/heartbeat.js';
import { IGNORED } from '../../records/kinds/refusals.js';
import { recordsOf } from '../../records/records.js';
import { plural } from '../../support/text/text.js';
import { formatDuration } from '../../support/units/duration.js';
import { countSpam, explainSpam, type SpamCounts } from '../messages/spam.js';
import { ageOf, iso } from '../messages/view.js';
import { type DestinationStatus, destinationStatus } from './destination.js';
import { explainGap, explainKeep, type KeepStatus, readKeep } from './keep.js';
import { readWaits } from './longest-waits.js';
import { explainInboxMail, type OutboxStatus, readOutbox } from './outbox.js';
import { explainRefusal, type RefusalStatus, readRefusals } from './refusals.js';
import { explainSpace, readSpace, type Space } from './space.js';
import { readUnproven, unprovenTitle } from './unproven.js';
import { explainUnverified, readUnverified, type UnverifiedStatus } from './unverified.js';
import type { Wait } from './waits.js';

export interface WaitStatus extends Omit<Wait, 'since'> {
  since: string;
  /** It has lasted for `postman.alertAfter`. */
  overdue: boolean;
}

export interface Status extends Counts, OutboxStatus {
  queue: string;
  oldestPendingSeconds: number | null;
  lastRunAt: string | null;
  destinations: DestinationStatus[];
  waits: WaitStatus[];
  refused: RefusalStatus[];
  spamReasons: SpamCounts;
  unverified?: UnverifiedStatus;
  /** The types whose recent messages all lack a proof. */
  unproven: string[];
  /** Absent while no type takes files and none is stored. */
  files?: Space;
  keep: KeepStatus;
}

export async function readStatus(config: Config, store: Store, now = Date.now()): Promise<Status> {
  const { alertAfter } = config.postman;
  const heartbeat = await recordsOf(store).read(HEARTBEAT);
  const [counts, oldest, waits, outbox, destinations, refused, unverified, space, keep] = await Promise.all([
    store.count(),
    store.oldestPending(),
    readWaits(config, store, heartbeat, now),
    readOutbox(config, store, now),
    Promise.all(
      [...config.destinations.values()].map((each) => destinationStatus(config, store, each, heartbeat)),
    ),
    readRefusals(config, store, COMMAND_LINE, now),
    readUnverified(store, now),
    readSpace(config, store),
    readKeep(config, store, heartbeat, now),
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
    unproven: await readUnproven(config, store, now),
    files: space.used || takesFiles(config) ? space : undefined,
    keep,
    ...outbox,
  };
}

export const REFUSALS_SHOWN = 10;

/** The status in words, for a terminal and for Slack alike. Destinations are left to the caller. */
export function statusRows(status: Status): [label: string, value: string][] {
  const now = Date.now();
  const { oldestPendingSeconds: oldest, lastRunAt, files, alerts } = status;
  const rows: [string, string][] = [
    ['Pending', `${status.pending}${oldest === null ? '' : ` (oldest ${formatDuration(oldest * 1000)})`}`],
    ['Delivered', String(status.delivered)],
    ['Failed', String(status.failed)],
    ['Spam', status.spam ? `${status.spam} (${explainSpam(status.spamReasons)})` : '0'],
    ['Last postman run', lastRunAt ? `${ageOf(lastRunAt, now)} ago` : 'never'],
    ['Keep', explainKeep(status.keep)],
  ];
  for (const gap of status.keep.gaps) rows.push(['Keep', explainGap(gap)]);
  if (files) rows.push(['Files', `${explainSpace(files)}${files.nearlyFull ? ' (nearly full)' : ''}`]);
  if (alerts?.waiting || alerts?.problem) {
    const problem = alerts.problem ? ` (${alerts.problem})` : '';
    rows.push(['Alerts', `${plural(alerts.waiting, 'notice')} waiting for ${alerts.to}${problem}`]);
  }
  if (status.inboxMail) rows.push(['Inbox mail', explainInboxMail(status.inboxMail)]);
  if (status.unverified) rows.push(['Unverified', explainUnverified(status.unverified, now)]);
  for (const type of status.unproven)
    rows.push(['Proof', `${unprovenTitle(type)}, so its page probably lacks the script`]);
  for (const wait of status.waits)
    rows.push([wait.cause === 'set-aside' ? 'Set aside' : 'Waiting', explainWait(wait, now)]);
  const { refused } = status;
  for (const refusal of refused.slice(0, REFUSALS_SHOWN))
    rows.push([refusal.code === IGNORED ? 'Ignored' : 'Refused', explainRefusal(refusal, now)]);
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
