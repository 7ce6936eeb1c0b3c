// The shape of `hookpost`. An import must have it exactly; of a record that was edited by hand, what is whole is kept.
import * as z from 'zod';
import { isRecord } from '../support/text/json.js';
import { FORMAT, STATES, type Tracking } from './message.js';

const ms = z.number().min(-62e12).max(253e12);
const destinationName = z.string().regex(/^[A-Za-z0-9][\w-]*$/);

const delivery = z.looseObject({
  state: z.enum(STATES).exclude(['spam']),
  attempts: z.number(),
  dueAt: ms.optional(),
  setAt: ms.optional(),
  since: ms.optional(),
  failingSince: ms.optional(),
  putOffSince: ms.optional(),
  finishedAt: ms.optional(),
  sent: z.looseObject({ parts: z.number(), offset: z.number(), layout: z.string() }).optional(),
  reached: z.array(z.string()).optional(),
  brokeOff: z.number().optional(),
  digestCap: z.number().min(1).optional(),
  reason: z.string().optional(),
});
const attempt = z.looseObject({ at: ms, destination: z.string(), result: z.string() });
const click = z.looseObject({ by: z.string(), at: ms });
const reply = z.looseObject({
  to: z.string(),
  writer: z.looseObject({ name: z.string(), address: z.string() }).optional(),
  state: z.enum(['waiting', 'sent', 'failed']),
  sentAt: ms.optional(),
  reason: z.string().optional(),
});
const note = click.extend({ id: z.string(), text: z.string(), reply: reply.optional() });

const optionalParts = {
  plan: z.string().optional(),
  route: z.string().optional(),
  reason: z.string().optional(),
  notBefore: ms.optional(),
  retried: click.optional(),
  mark: click.extend({ as: z.enum(['handled', 'spam']), reason: z.string().optional() }).optional(),
  handled: click.optional(),
  released: click.optional(),
  unverified: z.string().optional(),
};

export const trackingSchema = z.looseObject({
  v: z.literal(FORMAT),
  state: z.enum(STATES),
  to: z.record(destinationName, delivery),
  history: z.array(attempt),
  notes: z.array(note).optional(),
  ...optionalParts,
});

const fits = (schema: z.ZodType, value: unknown) => schema.safeParse(value).success;
const fitting = (schema: z.ZodType, list: unknown) =>
  Array.isArray(list) ? list.filter((item) => fits(schema, item)) : [];

/** `damaged` says that the stored record is not the one given, which saving the message puts right. */
export function readTracking(stored: unknown): { hookpost?: Tracking; damaged?: true } {
  if (!isRecord(stored)) return {};
  const isNewer = typeof stored.v === 'number' && stored.v > FORMAT;
  if (isNewer || fits(trackingSchema, stored)) return { hookpost: stored as unknown as Tracking };
  return { hookpost: salvage(stored), damaged: true };
}

function salvage(stored: Record<string, unknown>): Tracking {
  const parts = Object.entries(optionalParts).filter(([key, schema]) => fits(schema, stored[key]));
  const deliveries = Object.entries(isRecord(stored.to) ? stored.to : {})
    .filter(([name]) => fits(destinationName, name))
    .map(([name, value]) => [name, fits(delivery, value) ? value : startOver(value)]);
  return {
    ...Object.fromEntries(parts.map(([key]) => [key, stored[key]])),
    v: FORMAT,
    state: STATES.find((state) => state === stored.state) ?? 'pending',
    to: Object.fromEntries(deliveries),
    history: fitting(attempt, stored.history),
    ...(stored.notes !== undefined && { notes: fitting(note, stored.notes) }),
  };
}

/** Only a delivery that still says that it arrived is not made again. */
function startOver(damaged: unknown) {
  const { state, confirms } = isRecord(damaged) ? damaged : ({} as Record<string, unknown>);
  return {
    state: state === 'delivered' ? state : 'pending',
    attempts: 0,
    ...(confirms === true && { confirms }),
  };
}
