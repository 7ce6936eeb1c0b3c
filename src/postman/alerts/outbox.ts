// Edits to the alerts record. Each changes it in place.
import type { AlertsRecord, Incident, Notice, OpenWait } from '../../operations/alerts-record.js';
import { isAhead, isNoticeTooLate } from '../../queue/stored-times.js';
import { randomToken } from '../../support/hash.js';
import { HOUR } from '../../support/units/duration.js';

const OUTBOX_LENGTH = 20;

export interface Failure {
  /** Undefined for a message that failed before it had a destination. */
  destination: string | undefined;
  messageId: string;
  reason: string;
}

export function newNotice(notice: Omit<Notice, 'id' | 'at'>, at: number): Notice {
  return { id: newNoticeId(), at, ...notice };
}

export function newNoticeId(): string {
  return `alert-${randomToken().slice(0, 12)}`;
}

export function tell(record: AlertsRecord, notice: Omit<Notice, 'id' | 'at'>, now: number): true {
  record.outbox.push(newNotice(notice, now));
  if (record.outbox.length > OUTBOX_LENGTH) record.outbox.splice(leastMissed(record.outbox), 1);
  return true;
}

/** The oldest notice that a later one repeats. Never the first, which may be on its way. */
function leastMissed(outbox: Notice[]): number {
  const subjects = outbox.map(({ event, kind, destination, cause }) =>
    [event, kind, destination, cause].join(),
  );
  const repeated = subjects.findIndex((subject, index) => index > 0 && subjects.includes(subject, index + 1));
  return Math.max(repeated, 1);
}

/** Adds a failure to a notice that has not gone yet, or to the next summary, or tells of it. */
export function countFailure(
  record: AlertsRecord,
  { destination, messageId, reason }: Failure,
  now: number,
): void {
  const waiting = record.outbox.slice(record.notBefore ? 1 : 0);
  const unsent = waiting.findLast((notice) => notice.destination === destination);
  const incident = record.incidents.find((each) => each.destination === destination);
  if (unsent?.event === 'failed') {
    unsent.count = (unsent.count ?? 0) + 1;
  } else if (incident && now < incident.toldAt + HOUR) {
    Object.assign(incident, { untold: incident.untold + 1, reason });
  } else {
    const opened: Incident = { destination, open: true, toldAt: now, untold: 0, reason };
    record.incidents = [...record.incidents.filter((each) => each !== incident), opened];
    tell(record, { event: 'failed', destination, reason, count: 1, messageId }, now);
  }
}

/** Says whether the wait was open. A delivery is told of as a recovery, unless the destination has other trouble. */
export function endWait(
  record: AlertsRecord,
  { destination, cause }: OpenWait,
  wasDelivered: boolean,
  now: number,
): boolean {
  const rest = record.waits.filter((wait) => wait.destination !== destination || wait.cause !== cause);
  if (rest.length === record.waits.length) return false;
  record.waits = rest;
  const stillWaits = rest.some((wait) => wait.destination === destination);
  const isHeld = record.held.includes(destination ?? '');
  if (wasDelivered && !stillWaits && !isHeld) tell(record, { event: 'recovered', destination, cause }, now);
  return true;
}

/** Tells of the failures that have gathered for an hour. Says whether there were any. */
export function sumUp(record: AlertsRecord, now: number): boolean {
  const ripe = record.incidents.filter(({ untold, toldAt }) => untold && toldAt + HOUR <= now);
  for (const incident of ripe) {
    const { destination, reason, untold: count } = incident;
    tell(record, { event: 'failed', destination, reason, count }, now);
    Object.assign(incident, { untold: 0, toldAt: now });
  }
  return ripe.length > 0;
}

/** Brings back the times that a clock wrote while it ran ahead. Says whether there were any. */
export function mendTimes(record: AlertsRecord, now: number, lease: number): boolean {
  const times = [
    record.triedAt,
    ...record.outbox.map(({ at }) => at),
    ...record.incidents.map(({ toldAt }) => toldAt),
  ];
  const waitsTooLong = isNoticeTooLate(record.notBefore, now, lease);
  if (!waitsTooLong && !times.some((time) => isAhead(time, now))) return false;
  for (const notice of record.outbox) notice.at = Math.min(notice.at, now);
  for (const incident of record.incidents) incident.toldAt = Math.min(incident.toldAt, now);
  record.notBefore &&= Math.min(record.notBefore, now + lease);
  record.triedAt = undefined;
  return true;
}

export function dueOf({ outbox, notBefore, incidents }: AlertsRecord): number {
  const summaries = incidents.filter(({ untold }) => untold).map(({ toldAt }) => toldAt + HOUR);
  return Math.min(outbox[0] ? (notBefore ?? outbox[0].at) : Infinity, ...summaries);
}
