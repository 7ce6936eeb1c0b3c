// The outbox of all that goes to a destination. It is one record, so that a notice and its key change together, and it
// never expires. Alerts are stored as every release has them, so that postmen of two releases say nothing twice.
import * as z from 'zod';
import { type Alert, type Entry, isAlert, type Notice } from '../notices.js';
import { KEYS_LAST, keyOf, nextDueAt, type OutboxState, type Said, saidOf, withoutKeys } from '../outbox.js';
import type { RecordKind } from '../records.js';
import { fields, listOf, mapOf, optionalFlag, optionalNumber, optionalText, parse } from '../schema.js';

/** `kind` takes the place of `event`, which holds only what the first release can word. */
const storedAlert = fields({ id: z.string(), at: z.number(), event: z.string(), kind: optionalText });
const FIRST_EVENTS = ['held', 'failed', 'recovered'];

const incident = fields({
  destination: optionalText,
  open: optionalFlag,
  toldAt: z.number(),
  untold: optionalNumber,
  reason: optionalText,
});

const notice = z.custom<Notice>((given) => typeof Object(given).event === 'string');

const schema = fields({
  outbox: listOf(storedAlert),
  /** Of the first alert. */
  notBefore: optionalNumber,
  triedAt: optionalNumber,
  tries: optionalNumber,
  problem: optionalText,
  /** What has been said, by event. */
  held: listOf(z.string()),
  waits: listOf(fields({ destination: optionalText, cause: optionalText, messageId: optionalText })),
  incidents: listOf(incident),
  dropped: mapOf(z.number()),
  space: optionalFlag,
  /** All other entries and keys. */
  entries: listOf(fields({ id: z.string(), at: z.number(), notice })),
  said: mapOf(fields({ at: z.number() })),
});

export const ALERTS: RecordKind<OutboxState> = {
  id: 'alerts',
  read,
  write,
  dueAt: (state) => (nextDueAt(state) < Infinity ? nextDueAt(state) : undefined),
  isCached: true,
};

const SPACE = keyOf({ event: 'space' });

function read(stored: unknown): OutboxState {
  const { outbox, notBefore, triedAt, tries, held, waits, incidents, dropped, space, ...state } = parse(
    schema,
    stored,
  );
  const alerts = outbox.map(({ id, at, kind, event, ...details }, index): Entry => {
    const alert = { event: kind ?? event, ...details } as Alert;
    return { id, at, notice: alert, ...(index === 0 && { notBefore, triedAt, tries }) };
  });

  const said: Record<string, Said> = { ...state.said };
  for (const destination of held) said[keyOf({ event: 'held', destination })] = { at: 0 };
  for (const { messageId, ...wait } of waits)
    said[keyOf({ event: 'waiting', ...wait })] = { at: 0, messageId };
  for (const { destination, toldAt: at, ...facts } of incidents)
    said[keyOf({ event: 'failed', destination })] = { at, ...facts };
  for (const [destination, at] of Object.entries(dropped))
    said[keyOf({ event: 'dropped', destination })] = { at, until: at + KEYS_LAST };
  if (space) said[SPACE] = { at: 0 };
  return { ...state, entries: [...alerts, ...state.entries], said };
}

function write(state: OutboxState): object {
  const alerts = state.entries.filter(isAlert);
  const { notBefore, triedAt, tries } = alerts[0] ?? {};
  const held = saidOf(state, 'held');
  const waits = saidOf(state, 'waiting');
  const failed = saidOf(state, 'failed');
  const dropped = saidOf(state, 'dropped');
  const keys = [...held, ...waits, ...failed, ...dropped].map(({ key }) => key);
  return {
    ...withoutKeys(state, [...keys, SPACE]),
    entries: state.entries.filter((entry) => !isAlert(entry)),
    outbox: alerts.map(({ id, at, notice: { event, ...details } }) =>
      FIRST_EVENTS.includes(event)
        ? { id, at, event, ...details }
        : { id, at, event: 'held', kind: event, ...details },
    ),
    notBefore,
    triedAt,
    tries,
    held: held.map(({ destination }) => destination),
    waits: waits.map(({ destination, cause, messageId }) => ({ destination, cause, messageId })),
    incidents: failed.map(({ destination, open, at, untold = 0, reason }) => ({
      destination,
      open,
      toldAt: at,
      untold,
      reason,
    })),
    dropped: Object.fromEntries(dropped.map(({ destination, at }) => [destination, at])),
    space: SPACE in state.said,
  };
}
