// The key that signs links to files. It never changes or expires.

import type { RecordKind, Records } from '../records.js';
import { fields, optionalText, parse } from '../schema.js';
import { keyIn } from '../signing-key.js';

const schema = fields({ key: optionalText });

const LINK_KEY: RecordKind<{ key?: string }> = {
  id: 'links',
  read: (stored) => parse(schema, stored),
  isCached: true,
};

export function linkKey(records: Records): Promise<string> {
  return keyIn(records, LINK_KEY);
}
