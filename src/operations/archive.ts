// The JSON Lines format of `export` and `import`.
import { z } from 'zod';
import type { Config } from '../config/config.js';
import {
  contentOf,
  FORMAT,
  isDocumentId,
  isSame,
  type Message,
  stateOf,
  type Tracking,
} from '../queue/message.js';
import type { Store } from '../queue/store.js';
import { trackingSchema } from '../queue/tracking-schema.js';
import { inBatches } from '../support/batches.js';
import { codeOf, messageOf } from '../support/errors.js';
import { isRecord, parseJson } from '../support/json.js';
import { excessOf, firstFault } from '../support/json-file.js';
import { MAX_BYTES } from '../support/limits.js';
import { formatBytes } from '../support/size.js';
import { excerpt } from '../support/text.js';
import { askForSweep } from './heartbeat.js';
import { forgetLessons } from './lessons.js';
import { iso } from './view.js';

export function toLine(message: Message): string {
  const { id, read, createdAt, dueAt, hookpost } = message;
  const times = { createdAt: iso(createdAt), dueAt: iso(dueAt) };
  return JSON.stringify({
    v: FORMAT,
    id,
    state: stateOf(message),
    ...contentOf(message),
    read,
    ...times,
    hookpost,
  });
}

const time = z.iso.datetime({ offset: true }).transform(Date.parse);

const line = z.object({
  v: z.literal(FORMAT),
  id: z.string().refine(isDocumentId, 'not a usable id'),
  type: z.string(),
  payload: z.unknown().optional(),
  extra: z.array(z.object({ name: z.string(), value: z.string() })).optional(),
  uid: z.string().optional(),
  signedIn: z.boolean().optional(),
  via: z.enum(['relay', 'server']).optional(),
  own: z.record(z.string(), z.unknown()).optional(),
  read: z.boolean(),
  createdAt: time,
  dueAt: time.optional(),
  hookpost: z.union([trackingSchema, z.looseObject({ v: z.number().gt(FORMAT) })]).optional(),
});

/** The message, or what is wrong with the line. */
function fromLine(text: string): Message | string {
  if (text.length > MAX_BYTES.message) return `longer than the limit of ${formatBytes(MAX_BYTES.message)}`;
  const excess = excessOf(text, 1);
  if (excess) return excess;
  const json = parseJson(text);
  if (json === undefined && text.trimStart().startsWith('{'))
    return `not valid JSON: ${firstFault(text).cause}`;
  if (!isRecord(json)) return 'not a JSON object. `import` reads what `export --format jsonl` writes';
  if (Number(json.v) > FORMAT) return 'written by a newer release of Hookpost; upgrade this one';
  // The schema notes every fault that it finds, and a real record is a few KB.
  if (JSON.stringify(json.hookpost ?? {}).length > MAX_BYTES.settings)
    return `hookpost: larger than the limit of ${formatBytes(MAX_BYTES.settings)}`;
  const { data, error } = line.safeParse(json);
  const problems = error?.issues.slice(0, 5).map(({ path, message }) => `${path.join('.')}: ${message}`);
  if (!data) return excerpt(problems?.join('; ') ?? '', 500);
  const { v: _, payload, ...rest } = data;
  // The record as it was written: zod's copy has its keys in another order.
  return { ...rest, payload, hookpost: json.hookpost as Tracking | undefined };
}

export interface ImportReport {
  imported: number;
  present: number;
  bad: number;
}

/** Restores every good line. A message that is in the queue already is left as it is. */
export async function importLines(
  config: Config,
  store: Store,
  lines: AsyncIterable<string>,
  on: { bad(lineNumber: number, problem: string): void; progress(count: number): void },
): Promise<ImportReport> {
  const report = { imported: 0, present: 0, bad: 0 };
  let lineNumber = 0;
  // A hundred lines at a time, or fewer long ones.
  for await (const batch of inBatches(lines, 100, (text) => Math.max(text.length / 10_000, 1))) {
    for (const result of await Promise.all(
      batch.map((text) => (isBlank(text) ? undefined : restore(store, text))),
    )) {
      lineNumber++;
      if (typeof result === 'object') on.bad(lineNumber, result.problem);
      if (result) report[typeof result === 'object' ? 'bad' : result]++;
    }
    on.progress(lineNumber);
  }
  if (report.imported) await Promise.all([askForSweep(store.shared), forgetLessons(config, store)]);
  return report;
}

const isBlank = (text: string) => text.length <= MAX_BYTES.message && !text.trim();

async function restore(store: Store, text: string): Promise<'imported' | 'present' | { problem: string }> {
  const message = fromLine(text);
  if (typeof message === 'string') return { problem: message };
  try {
    if (await store.insert(message)) return 'imported';
  } catch (error) {
    if (codeOf(error) !== 'INVALID_MESSAGE') throw error;
    return { problem: messageOf(error).replace(/\.$/, '') };
  }
  const existing = await store.get(message.id);
  if (existing && isSame(existing, message)) return 'present';
  return { problem: `the id ${message.id} belongs to a different message in the queue` };
}
