// zod schemas for single settings. Each also takes text, which is what `${NAME}` gives.
import * as z from 'zod';
import { ISO_DAY } from './units/days.js';
import { DURATION, parseDuration } from './units/duration.js';
import { formatBytes, parseSize, SIZE } from './units/size.js';
import { isHttpUrl } from './url.js';

/** For `safeParse`, which would first compile the schema. */
export const USED_ONCE = { jitless: true };

export const text = z.union([z.string(), z.number()], 'must be text').transform(String);

export const filledText = text.refine((value) => value.trim(), 'must not be empty');

/** A key or a token, which goes into a header. */
export const accessKey = text
  .transform((key) => key.trim())
  .refine((key) => /^[!-~]+$/.test(key), 'must be the key alone, without spaces or letters beyond ASCII');

export const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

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

const NOT_A_DAY = 'must be a date, as in 2027-01-31';

export const day = z.string(NOT_A_DAY).regex(ISO_DAY, NOT_A_DAY);

export function whole(min: number, max: number) {
  const valid = (value: number) => Number.isInteger(value) && value >= min && value <= max;
  // Worded only when needed: the first use of a locale takes 20 ms.
  const error = () => `must be a whole number from ${min} to ${max.toLocaleString('en')}`;
  return number.refine(valid, { error });
}

const NOT_A_DURATION = 'must be a duration with its unit: ms, s, m, h or d, as in 10s';

export const duration = z
  .union([z.string().regex(DURATION, NOT_A_DURATION), z.literal([0, '0'])], NOT_A_DURATION)
  .transform((value) => parseDuration(String(value)) ?? 0);

export const positiveDuration = duration.refine((ms) => ms > 0, 'must be longer than 0');

const NOT_A_SIZE = 'must be a size with its unit: KB, MB or GB, as in 10MB';

/** In bytes. A small number without a unit was surely not meant as that. */
export function size(most: number) {
  return z
    .union([z.string().regex(SIZE, NOT_A_SIZE), z.int(NOT_A_SIZE).min(1000, NOT_A_SIZE)], NOT_A_SIZE)
    .transform((value) => (typeof value === 'number' ? value : (parseSize(value) ?? 0)))
    .refine((bytes) => bytes > 0 && bytes <= most, `must be more than 0, and at most ${formatBytes(most)}`);
}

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
