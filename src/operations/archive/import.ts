import { type Config, spoolFolder } from '../../config/config.js';
import { insertWithFiles } from '../../queue/files.js';
import { isSame, type Message } from '../../queue/message.js';
import type { Store } from '../../queue/store.js';
import { askForSweep } from '../../records/kinds/heartbeat.js';
import { recordsOf } from '../../records/records.js';
import { inBatches } from '../../support/async/batches.js';
import { codeOf, messageOf } from '../../support/errors.js';
import { randomToken } from '../../support/hash.js';
import { excerpt } from '../../support/text/text.js';
import { MAX_BYTES } from '../../support/units/limits.js';
import { forgetLessons } from '../messages/lessons.js';
import { fromLine } from './archive.js';
import { Assembly } from './files.js';

export interface ImportReport {
  imported: number;
  present: number;
  bad: number;
}

type Result = 'imported' | 'present' | { problem: string };

/** A message with its files' content, or a line that is bad. */
interface Item {
  lineNumber: number;
  length: number;
  message: Message | string;
  assembly?: Assembly;
}

/** Restores every good line. A message that is in the queue already is left as it is. */
export async function importLines(
  config: Config,
  store: Store,
  lines: AsyncIterable<string>,
  on: { bad(lineNumber: number, problem: string): void; progress(count: number): void },
): Promise<ImportReport> {
  const report = { imported: 0, present: 0, bad: 0 };
  // A hundred messages at a time, fewer long ones, and none past one with files.
  const weightOf = ({ length, assembly }: Item) => (assembly ? 100 : Math.max(length / 10_000, 1));
  for await (const batch of inBatches(itemsOf(lines, spoolFolder(config)), 100, weightOf)) {
    const results = await Promise.all(
      batch.map(async (item) => ({ item, result: await restore(store, item) })),
    );
    for (const { item, result } of results) {
      if (typeof result === 'string') report[result]++;
      else {
        report.bad++;
        on.bad(item.lineNumber, result.problem);
      }
    }
    on.progress(batch.at(-1)?.lineNumber ?? 0);
  }
  if (report.imported) await Promise.all([askForSweep(recordsOf(store)), forgetLessons(config, store)]);
  return report;
}

/** Gives a message with files once all their lines have been read. Its files are there until the next is asked for. */
async function* itemsOf(lines: AsyncIterable<string>, folder: string): AsyncIterable<Item> {
  let lineNumber = 0;
  let open: Item | undefined;
  try {
    for await (const text of lines) {
      lineNumber++;
      if (text.length <= MAX_BYTES.message && !text.trim()) continue;
      const read = fromLine(text);
      const isPiece = typeof read === 'object' && 'file' in read;
      if (isPiece && (await open?.assembly?.take(read))) continue;
      if (open) yield open;
      await open?.assembly?.close();

      const message = isPiece ? 'a piece of a file that does not follow its message' : read;
      const files = typeof message === 'object' ? message.files : undefined;
      const item = { lineNumber, length: text.length, message };
      open = files ? { ...item, assembly: new Assembly(files, folder) } : undefined;
      if (!open) yield item;
    }
    if (open) yield open;
  } finally {
    await open?.assembly?.close();
  }
}

async function restore(store: Store, { message: given, assembly }: Item): Promise<Result> {
  if (typeof given === 'string') return { problem: given };
  const damaged = assembly?.damaged;
  if (damaged) return { problem: `its file "${excerpt(damaged.name, 80)}" is incomplete or damaged` };
  const parts = assembly?.parts ?? [];
  // New ids, so that no two messages share a file.
  const files = parts.length ? parts.map(({ file }) => ({ ...file, id: randomToken() })) : undefined;
  const message = { ...given, files };
  // What the owner has had is restored whatever `files.maxTotal` says.
  const contents = { spools: parts.map(({ spool }) => spool), maxTotal: Infinity };
  try {
    const isNew = files ? await insertWithFiles(store, message, contents) : await store.insert(message);
    if (isNew) return 'imported';
  } catch (error) {
    if (codeOf(error) !== 'INVALID_MESSAGE') throw error;
    return { problem: messageOf(error).replace(/\.$/, '') };
  }
  const existing = await store.get(message.id);
  if (existing && (isSame(existing, given) || isSame(existing, message))) return 'present';
  return { problem: `the id ${message.id} belongs to a different message in the queue` };
}
