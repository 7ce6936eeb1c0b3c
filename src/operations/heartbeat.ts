import type { SharedStore } from '../queue/store.js';

const KEY = 'postman';

/** When a postman last noted a pass. */
export async function lastRun(shared: SharedStore): Promise<number | undefined> {
  return (await shared.get<{ at: number }>(KEY))?.value.at;
}

/** Notes a pass, unless one was noted less than `every` ago. Resolves to when the next note is due. */
export async function noteRun(shared: SharedStore, now: number, every: number): Promise<number> {
  const record = await shared.get<{ at: number }>(KEY);
  const due = record && record.value.at <= now ? record.value.at + every : now;
  if (due > now) return due;
  await shared.put({ key: KEY, value: { at: now }, version: record?.version });
  return now + every;
}
