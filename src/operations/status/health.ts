// What needs the owner's attention. It reads less than `status` does, since every page of the inbox asks.
import { seesAll, settingsFor, type Viewer } from '../../access/viewer.js';
import { type Config, takesFiles } from '../../config/config.js';
import type { Counts, Store } from '../../queue/store.js';
import { HEARTBEAT } from '../../records/kinds/heartbeat.js';
import { recordsOf } from '../../records/records.js';
import { plural } from '../../support/text/text.js';
import { formatDuration } from '../../support/units/duration.js';
import { countUndelivered, MOST_COUNTED } from './counts.js';
import { type DestinationStatus, destinationStatus, explainDestination } from './destination.js';
import { FEW_READ, lacksPostman, readWaits } from './longest-waits.js';
import type { Monitored } from './monitor.js';
import { explainInboxMail, readOutbox, UNSENT_CURE } from './outbox.js';
import { explainSpace, readSpace, SPACE_CURE } from './space.js';
import { readUnproven, UNPROVEN_CURE, unprovenTitle } from './unproven.js';
import { explainUnverified, readUnverified, UNVERIFIED_CURE } from './unverified.js';
import { CURES, cureOfHold, type Wait } from './waits.js';

const OWNERS_BUSINESS = 'Your messages are kept. Whoever runs this inbox can see the cause.';

export interface Problem {
  title: string;
  reason?: string;
  cure?: string;
  /** One of the messages that it is about. */
  messageId?: string;
}

export interface Health {
  /** Without the delivered. */
  counts: Counts;
  postman: { lastRunAt?: number; isHere: boolean; problem?: Problem };
  destinations: (DestinationStatus & { problem?: Problem })[];
  /** What is neither the postman's nor a destination's. */
  others: Problem[];
}

/** `own` is a postman that runs in this process. */
export async function readHealth(
  config: Config,
  store: Store,
  viewer: Viewer,
  own?: Pick<Monitored, 'problem'>,
): Promise<Health> {
  const now = Date.now();
  const heartbeat = await recordsOf(store).read(HEARTBEAT);
  const noPostman = lacksPostman(config, heartbeat, now);
  const theirs = [...settingsFor(config, viewer).destinations.values()];
  const [counts, statuses, waits, others] = await Promise.all([
    countUndelivered(store, viewer),
    Promise.all(theirs.map((each) => destinationStatus(config, store, each, heartbeat))),
    // Without a postman, there is no need to read messages to know why they wait.
    seesAll(viewer) ? readWaits(config, store, heartbeat, now, noPostman ? 0 : FEW_READ) : [],
    seesAll(viewer) ? readOthers(config, store, now) : [],
  ]);
  const postman = {
    lastRunAt: heartbeat.at,
    isHere: own !== undefined,
    problem: problemOfPostman(own, noPostman),
  };
  const destinations = statuses.map((each) => ({ ...each, problem: problemAt(each, now) }));
  if (!seesAll(viewer)) return withoutCauses({ counts, postman, destinations });
  const isExplained = ({ destination, cause }: Wait) =>
    cause !== 'other-settings' && destinations.some(({ name, problem }) => problem && name === destination);
  const unexplained = waits.filter((wait) => !isExplained(wait)).map((wait) => problemOfWait(wait, now));
  return { counts, postman, destinations, others: [...unexplained, ...others] };
}

/** A destination may serve other types too, and its trouble may have come from one of their messages. */
function withoutCauses({ counts, postman, destinations }: Omit<Health, 'others'>): Health {
  const bare = (problem?: Problem) => problem && { title: problem.title, cure: OWNERS_BUSINESS };
  return {
    counts,
    postman: { ...postman, problem: bare(postman.problem) },
    destinations: destinations.map(({ name, kind, state, problem }) => ({
      name,
      kind,
      state,
      problem: bare(problem),
    })),
    others: [],
  };
}

async function readOthers(config: Config, store: Store, now: number): Promise<Problem[]> {
  const { postman, inbox } = config;
  const [outbox, unverified, unproven, space] = await Promise.all([
    postman.alertTo || inbox.mailVia ? readOutbox(config, store, now) : undefined,
    readUnverified(store, now),
    readUnproven(config, store, now),
    takesFiles(config) ? readSpace(config, store) : undefined,
  ]);
  const { alerts, inboxMail: mail } = outbox ?? {};
  const others: Problem[] = [];
  if (alerts?.problem) others.push({ title: `Alerts do not reach ${alerts.to}`, reason: alerts.problem });
  if (inbox.mailVia && mail?.problem)
    others.push({
      title: 'Replies or sign-in links are waiting',
      reason: explainInboxMail(mail),
      cure: UNSENT_CURE,
    });
  if (unverified) {
    const reason = explainUnverified(unverified, now);
    others.push({ title: 'Captchas could not be checked', reason, cure: UNVERIFIED_CURE });
  }
  for (const type of unproven) others.push({ title: unprovenTitle(type), cure: UNPROVEN_CURE });
  if (space?.nearlyFull)
    others.push({
      title: 'The space for files is nearly full',
      reason: explainSpace(space),
      cure: SPACE_CURE,
    });
  return others;
}

/** The titles of all that is wrong, the gravest first. */
export function problemsIn({ postman, destinations, others, counts }: Health): string[] {
  const problems = [postman.problem, ...destinations.map(({ problem }) => problem), ...others];
  const titles = problems.flatMap((problem) => problem?.title ?? []);
  return counts.failed ? [...titles, failedTitle(counts.failed)] : titles;
}

export function failedTitle(count: number): string {
  if (count >= MOST_COUNTED) return `At least ${plural(MOST_COUNTED, 'message')} have failed`;
  return `${plural(count, 'message')} ${count === 1 ? 'has' : 'have'} failed`;
}

function problemOfPostman(
  own: Pick<Monitored, 'problem'> | undefined,
  noPostman: boolean,
): Problem | undefined {
  if (!own) return noPostman ? { title: 'No postman is running', cure: CURES['no-postman'] } : undefined;
  const reason = own.problem();
  return reason ? { title: 'The postman is stuck', reason, cure: 'See its log, and restart it.' } : undefined;
}

function problemAt(destination: DestinationStatus, now: number): Problem | undefined {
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

function problemOfWait({ destination, cause, reason, since, messageId }: Wait, now: number): Problem {
  const title =
    cause === 'set-aside'
      ? 'A message is set aside'
      : `Messages have waited ${formatDuration(now - since)}${destination ? ` for ${destination}` : ''}`;
  return { title, reason, cure: CURES[cause], messageId };
}
