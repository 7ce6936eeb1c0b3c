// What the spam filter has learned. `spam/stored.ts` has its format, and it never expires.
import type { RecordKind } from '../records.js';

/** Undefined while there is no record. */
export const LEARNER: RecordKind<unknown> = { id: 'learner', read: (stored) => stored, isCached: true };

/** Has the next postman learn all anew. The write also stops one that is saving what it read before. */
export const FORGOTTEN = {};
