// Parts for the schemas of records. A record may have been edited by hand, so what does not fit counts as absent.
import * as z from 'zod';
import { isRecord } from '../support/text/json.js';

/** An object that keeps the fields of newer releases. */
export function fields<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape> {
  return z.looseObject(shape) as unknown as z.ZodObject<Shape>;
}

export function optional<Schema extends z.ZodType>(schema: Schema) {
  return schema.optional().catch(undefined);
}

export const optionalNumber = optional(z.number());
export const optionalText = optional(z.string());
export const optionalFlag = optional(z.boolean());

export function listOf<Item>(item: z.ZodType<Item>) {
  const fitting = (given: unknown): Item[] => {
    const { success, data } = item.safeParse(given);
    return success ? [data] : [];
  };
  return z
    .array(z.unknown())
    .catch([])
    .transform((items) => items.flatMap(fitting));
}

export function mapOf<Item>(item: z.ZodType<Item>) {
  const entries = listOf(z.tuple([z.string(), item]));
  return z
    .record(z.string(), z.unknown())
    .catch({})
    .transform((map): Record<string, Item> => Object.fromEntries(entries.parse(Object.entries(map))));
}

/** For a schema whose every field may be absent. */
export function parse<Value>(schema: z.ZodType<Value>, stored: unknown): Value {
  return schema.parse(isRecord(stored) ? stored : {});
}
