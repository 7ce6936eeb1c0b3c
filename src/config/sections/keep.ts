// The setting `keep`, at the top level and in a type.
import * as z from 'zod';
import { FINISHED_STATES, type Keep, type MessageType } from '../../messages/type.js';
import { DURATION, HOUR, MINUTE, parseDuration } from '../../support/units/duration.js';

const NOT_A_SPAN = 'must be forever, or a duration in days or hours, as in 90d';

const span = z
  .union([z.literal('forever'), z.string().regex(DURATION, NOT_A_SPAN)], NOT_A_SPAN)
  .refine((text) => parseDuration(text) !== 0, 'must be longer than 0. To delete nothing, write forever');

export const keep = z
  .union(
    [span, z.strictObject({ delivered: span.optional(), failed: span.optional(), spam: span.optional() })],
    `${NOT_A_SPAN}, or one for each state, as in { delivered: 90d, spam: 14d }`,
  )
  .optional()
  .describe('How long messages are kept, from when they were written. By default, forever.');

type Given = z.output<typeof keep>;

/** A type's own setting wins, state by state. */
export function resolveKeep(own: Given, general: Given): Keep {
  const resolved: Keep = {};
  for (const state of FINISHED_STATES) {
    const [ofType, ofAll] = [own, general].map((given) =>
      typeof given === 'string' ? given : given?.[state],
    );
    const ms = parseDuration(ofType ?? ofAll ?? 'forever');
    if (ms !== undefined) resolved[state] = ms;
  }
  return resolved;
}

/** Whoever writes `6m` probably means months. */
export function keepWarnings(types: Iterable<MessageType>): string[] {
  const spans = [...types].flatMap((type) => Object.values(type.keep));
  const minutes = spans.find((ms) => ms < HOUR && ms % MINUTE === 0);
  if (!minutes) return [];
  const count = minutes / MINUTE;
  return [`keep has ${count}m, which counts minutes. For months, write days, as in ${count * 30}d.`];
}
