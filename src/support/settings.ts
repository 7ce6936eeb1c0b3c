// zod schemas for single settings. Each also takes text, which is what `${NAME}` gives.
import { z } from 'zod';
import { DURATION, parseDuration } from './duration.js';
import { isHttpUrl } from './url.js';

export const text = z.union([z.string(), z.number()], 'must be text').transform(String);

export const filledText = text.refine((value) => value.trim(), 'must not be empty');

export const flag = z.union([z.boolean(), z.stringbool()], 'must be true or false');

export const number = z.union(
  [
    z.number(),
    z
      .string()
      .regex(/^-?\d+(\.\d+)?$/, 'must be a number')
      .transform(Number),
  ],
  'must be a number',
);

export function whole(min: number, max: number) {
  const valid = (value: number) => Number.isInteger(value) && value >= min && value <= max;
  return number.refine(valid, `must be a whole number from ${min} to ${max.toLocaleString('en')}`);
}

const NOT_A_DURATION = 'must be a duration with its unit: ms, s, m, h or d, as in 10s';

export const duration = z
  .union([z.string().regex(DURATION, NOT_A_DURATION), z.literal([0, '0'])], NOT_A_DURATION)
  .transform((value) => parseDuration(String(value)) ?? 0);

export const positiveDuration = duration.refine((ms) => ms > 0, 'must be longer than 0');

/** A list, or its only item. */
export function listOf<Item extends z.ZodType>(item: Item) {
  return z.preprocess(
    (value) => (typeof value === 'string' ? [value] : value),
    z.array(item, 'must be a list'),
  );
}

export const httpUrl = z
  .string()
  .trim()
  .refine(isHttpUrl, { message: 'must be a URL that starts with https:// or http://', abort: true });
