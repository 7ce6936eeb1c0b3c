// What the stored messages cannot show of how long a type with `quietAfter` has been quiet. It never expires.
import type { Config } from '../../config/config.js';
import { type Stored, stateOf } from '../../queue/message.js';
import type { RecordKind, Records } from '../records.js';
import { fields, optionalNumber, parse } from '../schema.js';

const schema = fields({
  /** When a postman first found the type without any message. */
  watchedSince: optionalNumber,
  /** When the newest of its deleted real messages had come. */
  cameAt: optionalNumber,
});

export function quietRecord(type: string): RecordKind<{ watchedSince?: number; cameAt?: number }> {
  return { id: `quiet:${type}`, read: (stored) => parse(schema, stored) };
}

/** Call it before they are deleted, or their type would seem to have had none. */
export async function noteArrivals({ types }: Config, records: Records, messages: Stored[]): Promise<void> {
  for (const { name } of [...types.values()].filter(({ quietAfter }) => quietAfter)) {
    const real = messages.filter((message) => message.type === name && stateOf(message) !== 'spam');
    if (!real.length) continue;
    const cameAt = Math.max(...real.map(({ createdAt }) => createdAt));
    await records.change(quietRecord(name), (known) =>
      cameAt > (known.cameAt ?? 0) ? { cameAt } : undefined,
    );
  }
}
