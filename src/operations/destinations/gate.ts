// Whether a destination may be posted to, and if not, why and until when. The postman, its alerts, `status` and the
// inbox all go by this one answer. Reading it changes nothing.
import type { Config, Destination } from '../../config/config.js';
import { askedTime, turnsOf } from '../../queue/deliveries.js';
import type { Stored } from '../../queue/message.js';
import { ALERTS } from '../../records/kinds/alerts.js';
import {
  type DestinationState,
  destinationRecord,
  type Fault,
  faultOf,
} from '../../records/kinds/destination.js';
import { type Pace, paceRecord, restarted } from '../../records/kinds/pace.js';
import { destinationOf } from '../../records/notices.js';
import type { Records, Versioned } from '../../records/records.js';
import { isAhead } from '../../support/async/clock.js';
import { LONGEST_BACKOFF, MINUTE } from '../../support/units/duration.js';
import type { Line } from './line.js';

/** Faults in a row, each on other messages, after which they are taken for the destination's. */
export const STREAK = 3;

/** So many messages at the front of the line are asked whether they have met a fault. */
const FRONT = 5;

/** The first that applies. `failing` and `rate-limited` go on between tries, when the gate is open. */
export type GateState = 'paused' | 'not-connected' | 'held' | 'rate-limited' | 'failing' | 'ok';

interface Why {
  state: GateState;
  reason?: string;
  since?: number;
}

export interface Gate extends Why {
  /** Nothing is posted before this time. It is `Infinity` where only the owner can open the gate. */
  opensAt: number;
  /** The part of that wait which a `Retry-After` asked for. */
  askedUntil: number;
  /** The next post only tests the way, and so carries one message. */
  isProbe: boolean;
  /** No message's wait counts from earlier than this. */
  reopenedAt: number;
  /** The fault that applies. */
  fault?: Fault;
  /** A stored fault that is over, since nothing that has met it still waits. */
  endedFault?: Fault;
  /** The records that the answer rests on. */
  stored: DestinationState;
  pace: Versioned<Pace>;
}

export interface Asker {
  config: Config;
  records: Records;
  destination: Destination;
  line: Line;
  /** The first message in line, if the asker has read it. */
  first?: Stored;
  /** When a post of the asker's own last met a fault. */
  probedAt?: number;
}

export async function readGate(asker: Asker): Promise<Gate> {
  const { records, destination } = asker;
  const reading = records.read(destinationRecord(destination.name));
  const installed = destination.install ? reading : Promise.resolve({});
  const pacing = installed.then((state) => records.readVersioned(paceRecord(destination, state)));
  const [stored, pace] = await Promise.all([reading, pacing]);
  const now = records.clock.now();

  const known = faultOf(destination, stored);
  const isOver = known && !known.held && !(await waitsSince(asker, known.triedAt ?? known.since));
  const fault = isOver ? undefined : known;
  const limit = await rateLimitOf(asker, stored, restarted(pace.value, now) ?? pace.value, now);
  const closed = closedByOwner(destination, stored);
  return {
    ...(closed ?? whyOf(fault, limit, now)),
    opensAt: closed
      ? Infinity
      : Math.max(limit.askedUntil, limit.backOffAt, await probeTime(asker, fault, now)),
    askedUntil: limit.askedUntil,
    isProbe: Boolean(fault?.held) || fault?.probeAt !== undefined || (pace.value.limited ?? 0) > 1,
    reopenedAt: pastTime(stored.reopenedAt, now),
    fault,
    endedFault: isOver ? known : undefined,
    stored,
    pace,
  };
}

export function closedByOwner({ name, install }: Destination, stored: DestinationState): Why | undefined {
  const { paused } = stored;
  if (paused) {
    const reason = `${paused.by ? `by ${paused.by}, ` : ''}until \`hookpost resume ${name}\``;
    return { state: 'paused', reason, since: paused.at };
  }
  if (!install || stored.install) return undefined;
  return { state: 'not-connected', reason: `messages are held until \`hookpost connect ${name}\` has run` };
}

interface RateLimit {
  /** The last post got a 429, and something still waits behind it. */
  isOn: boolean;
  askedUntil: number;
  /** The end of the wait that repeated 429s have earned. Unlike a `Retry-After`, it ends when the owner says so. */
  backOffAt: number;
}

function whyOf(fault: Fault | undefined, limit: RateLimit, now: number): Why {
  if (fault?.held) return { state: 'held', reason: fault.reason, since: fault.since };
  if (limit.isOn || (!fault && Math.max(limit.askedUntil, limit.backOffAt) > now))
    return { state: 'rate-limited', reason: 'HTTP 429' };
  return fault ? { state: 'failing', reason: fault.reason, since: fault.since } : { state: 'ok' };
}

async function rateLimitOf(
  asker: Asker,
  stored: DestinationState,
  pace: Pace,
  now: number,
): Promise<RateLimit> {
  const { limited, retryAt: askedUntil = 0, askedAt = pace.nextAt, backOffAt = 0 } = pace;
  const endedAt = Math.max(pastTime(stored.reopenedAt, now), pastTime(stored.retriedAt, now));
  const isLimited = Boolean(limited) && endedAt <= askedAt;
  const isOn = isLimited && (await waitsSince(asker, askedAt));
  const backsOff = isLimited && !isAhead(backOffAt, now + LONGEST_BACKOFF);
  return { isOn, askedUntil, backOffAt: backsOff ? backOffAt : 0 };
}

/** When a fault allows the next post. */
async function probeTime(
  { config, line, probedAt = -Infinity }: Asker,
  fault: Fault | undefined,
  now: number,
) {
  if (fault?.probeAt === undefined) return 0;
  const { probeAt, triedAt, held, ids } = fault;
  // If it is another machine's clock that runs ahead, the two of us must not probe in turn without a pause.
  if (isAhead(triedAt, now) || isAhead(probeAt, now + LONGEST_BACKOFF))
    return probedAt <= now ? probedAt + MINUTE : 0;

  // A hold that rests on so few messages may be their doing, so another does not wait out the whole back-off.
  const soonest = (triedAt ?? Infinity) + config.postman.retry.first;
  if (!held || ids.length >= STREAK || probeAt <= Math.max(now, soonest)) return probeAt;
  const { messages } = await line.front(ids.length + 1, now);
  return messages.some(({ id }) => !ids.includes(id)) ? soonest : probeAt;
}

/** Whether anything still waits that may have met a fault at that time. */
async function waitsSince(
  { config, records, destination, line, first }: Asker,
  time: number,
): Promise<boolean> {
  const hasMetIt = (message: Stored) =>
    turnsOf(message, destination.name) > 0 || (askedTime(message) ?? message.createdAt) <= time;
  if (first && hasMetIt(first)) return true;
  const { messages } = await line.front(FRONT);
  if (messages.length === FRONT || messages.some(hasMetIt)) return true;
  const { entries } = await records.read(ALERTS);
  return entries.some((entry) => entry.at <= time && destinationOf(config, entry) === destination.name);
}

/** A time that a clock wrote while it ran ahead counts for nothing. */
function pastTime(time: number | undefined, now: number): number {
  return isAhead(time, now) ? 0 : (time ?? 0);
}
