import { randomToken } from '../support/hash.js';
import type { RecordKind, Records } from './records.js';

/** The `key` of a cached record. Whoever first needs it makes it. */
export async function keyIn<Value extends { key?: string }>(
  records: Records,
  kind: RecordKind<Value>,
): Promise<string> {
  for (;;) {
    const { key } = records.lastKnown(kind);
    if (key) return key;
    await records.change(kind, (value) => (value.key ? undefined : { ...value, key: randomToken() }));
  }
}
