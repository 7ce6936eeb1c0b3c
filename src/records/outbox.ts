// What an outbox holds, and the edits to it. `kinds/alerts.ts` and `kinds/reply.ts` say how one is stored.
import { latestNextTry } from '../queue/stored-times.js';
import { isAhead } from '../support/async/clock.js';
import { randomToken } from '../support/hash.js';
import { DAY, HOUR } from '../support/units/duration.js';
import { type Alert, type Entry, isAlert, type Notice } from './notices.js';

/** More alerts than this do not wait. */
const MOST_ALERTS = 20;
/** How long a key that nothing ends is remembered. */
export const KEYS_LAST = 30 * DAY;

/** What is remembered under the key of a notice, from when it is said until it is ended. */
export interface Said {
  at: number;
  /** When the key may be forgotten though it was never ended. */
  until?: number;
  reason?: string;
  /** Of a wait: it ends when this message waits no more. */
  messageId?: string;
  /** Of failures: how many have come since, for the next summary, and whether their end is yet to be told. */
  untold?: number;
  open?: boolean;
  /** Of sign-in links: how many have been sent. */
  count?: number;
}

export interface OutboxState {
  entries: Entry[];
  said: Record<string, Said>;
  /** Why the last alert did not arrive. */
  problem?: string;
}

/** The same key is the same notice. */
export function keyOf({
  event,
  destination = '',
  cause = '',
}: Pick<Alert, 'destination' | 'cause'> & { event: string }): string {
  return [event, destination, cause].join(':');
}

/** What has been said of one event, with the parts of each key. */
export function saidOf({ said }: OutboxState, event: Alert['event']) {
  return Object.entries(said).flatMap(([key, facts]) => {
    const [own, destination, cause] = key.split(':');
    return own === event
      ? { key, destination: destination || undefined, cause: cause || undefined, ...facts }
      : [];
  });
}

/** The one rule against repeats: a notice is left unsaid if its key has been said since that time, and not ended. */
export function isSaid({ said }: OutboxState, key: string, since = -Infinity): boolean {
  const known = said[key];
  return known !== undefined && known.at >= since;
}

export function newEntry(notice: Notice, now: number): Entry {
  return { id: `alert-${randomToken().slice(0, 12)}`, at: now, notice };
}

export function withEntry(state: OutboxState, entry: Entry): OutboxState {
  return { ...state, entries: [...state.entries, entry] };
}

export function withKey(state: OutboxState, key: string, facts: Said): OutboxState {
  return { ...state, said: { ...state.said, [key]: facts } };
}

/** With `key`, that counts as said from now on. */
export function withNotice(
  state: OutboxState,
  notice: Notice,
  now: number,
  key?: string,
  facts?: Partial<Said>,
): OutboxState {
  const entries = [...state.entries, newEntry(notice, now)];
  const alerts = entries.filter(isAlert);
  const dropped = alerts.length > MOST_ALERTS ? leastMissed(alerts) : undefined;
  const said = key === undefined ? state.said : { ...state.said, [key]: { at: now, ...facts } };
  return { ...state, entries: entries.filter((entry) => entry !== dropped), said };
}

/** The oldest alert that a later one repeats. Never the first, which may be on its way. */
function leastMissed([, ...alerts]: Entry<Alert>[]): Entry | undefined {
  const keys = alerts.map(({ notice }) => keyOf(notice));
  return alerts[
    Math.max(
      keys.findIndex((key, index) => keys.includes(key, index + 1)),
      0,
    )
  ];
}

/** Adds a failure to an alert that has not gone yet, or to the next summary, or tells of it. */
export function withFailure(state: OutboxState, failure: Omit<Alert, 'event'>, now: number): OutboxState {
  const { destination, reason } = failure;
  const key = keyOf({ event: 'failed', destination });
  const unsent = state.entries.filter(isAlert).findLast(({ notice }) => notice.destination === destination);
  if (unsent?.notice.event === 'failed' && !unsent.notBefore) {
    const notice = { ...unsent.notice, count: (unsent.notice.count ?? 0) + 1 };
    return withEntryReplaced(state, unsent.id, { ...unsent, notice });
  }
  const known = state.said[key];
  if (!known || !isSaid(state, key, now - HOUR))
    return withNotice(state, { event: 'failed', ...failure, count: 1 }, now, key, { open: true, reason });
  return withKey(state, key, { ...known, untold: (known.untold ?? 0) + 1, reason });
}

/** Notices with these keys may be said again. */
export function withoutKeys(state: OutboxState, keys: readonly string[]): OutboxState {
  return {
    ...state,
    said: Object.fromEntries(Object.entries(state.said).filter(([key]) => !keys.includes(key))),
  };
}

/** Without `next`, the entry leaves. */
export function withEntryReplaced(state: OutboxState, id: string, next: Entry | undefined): OutboxState {
  return { ...state, entries: state.entries.flatMap((entry) => (entry.id === id ? (next ?? []) : entry)) };
}

export const reminderKey = (type: string) => keyOf({ event: 'reminder', cause: type });

/** A reminder's day counts from when it left, which may be long after it was made. */
export function afterLeaving(state: OutboxState, { notice }: Entry, now: number): OutboxState {
  if (notice.event !== 'reminder') return state;
  return withKey(state, reminderKey(notice.type), { at: now, until: now + DAY });
}

export type Selection = (entry: Entry) => boolean;

export const dueTimeOf = ({ notBefore, at }: Entry) => notBefore ?? at;

/** Those that wait only for their time. Alerts go in order, so that no recovery comes before its cause. */
export function entriesInTurn({ entries }: OutboxState): Entry[] {
  const firstAlert = entries.find(isAlert);
  return entries.filter((entry) => entry === firstAlert || !isAlert(entry));
}

/** When the first of the selected entries is due. */
export function nextDueAt(state: OutboxState, isSelected: Selection = () => true): number {
  return Math.min(...[...entriesInTurn(state), ...summariesOf(state)].filter(isSelected).map(dueTimeOf));
}

/** The failures that have come since the last alert of them, as the entries that they become after an hour. */
function summariesOf(state: OutboxState): Entry<Alert>[] {
  return saidOf(state, 'failed').flatMap(({ key, destination, reason, at, untold: count }) =>
    count ? { id: key, at: at + HOUR, notice: { event: 'failed' as const, destination, reason, count } } : [],
  );
}

/** What time alone does to an outbox. Gives the very same one if that is nothing. */
export function upToDate(given: OutboxState, now: number): OutboxState {
  let state = given;
  for (const { id: key, notice } of summariesOf(state).filter(({ at }) => at <= now))
    state = withNotice(state, notice, now, key, { ...state.said[key], at: now, untold: 0 });
  const forgotten = Object.keys(state.said).filter((key) => (state.said[key]?.until ?? Infinity) <= now);
  return forgotten.length ? withoutKeys(state, forgotten) : state;
}

/** Brings back the times that a clock wrote while it ran ahead. Gives the very same one if there are none. */
export function putBack(state: OutboxState, now: number, lease: number): OutboxState {
  const isWrong = ({ at, triedAt, notBefore, expiresAt }: Entry) =>
    isAhead(at, now) || isAhead(triedAt, now) || isAhead(notBefore, expiresAt ?? latestNextTry(now, lease));
  const said = Object.entries(state.said);
  if (!state.entries.some(isWrong) && !said.some(([, { at }]) => isAhead(at, now))) return state;
  const honest = (entry: Entry): Entry => ({
    ...entry,
    at: Math.min(entry.at, now),
    triedAt: undefined,
    notBefore: entry.notBefore && Math.min(entry.notBefore, now + lease),
  });
  return {
    ...state,
    entries: state.entries.map((entry) => (isWrong(entry) ? honest(entry) : entry)),
    said: Object.fromEntries(said.map(([key, facts]) => [key, saidBy(now, facts)])),
  };
}

function saidBy(now: number, facts: Said): Said {
  const early = Math.max(facts.at - now, 0);
  return { ...facts, at: facts.at - early, until: facts.until && facts.until - early };
}
