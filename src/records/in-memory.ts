import type { SharedRecord } from '../queue/store.js';
import type { Clock } from '../support/async/clock.js';
import { Records } from './records.js';

/** Records that only this process has, for what must go on while the queue cannot hold it. */
export function recordsInMemory(clock: Clock): Records {
  const kept = new Map<string, SharedRecord>();
  const isCurrent = ({ key, version }: SharedRecord) => kept.get(key)?.version === version;
  return new Records(
    {
      get: async (key) => kept.get(key),
      async put(record) {
        if (!isCurrent(record)) return undefined;
        kept.set(record.key, { ...record, version: Symbol() });
        return kept.get(record.key);
      },
      remove: async (record) => isCurrent(record) && kept.delete(record.key),
      due: async () => [],
    },
    clock,
  );
}
