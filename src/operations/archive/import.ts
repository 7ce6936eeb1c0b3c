import { type Config, spoolFolder } from '../../config/config.js';
import { insertWithFiles } from '../../queue/files.js';
import { isSame, type Message } from '../../queue/message.js';
import type { Store } from '../../queue/store.js';
import { askForExpiry, askForSweep } from '../../records/kinds/heartbeat.js';
import { recordsOf } from '../../records/records.js';
import { inBatches } from '../../support/async/batches.js';
import { codeOf, messageOf } from '../../support/errors.js';
import { randomToken } from '../../support/hash.js';
import { excerpt } from '../../support/text/text.js';
import { MAX_BYTES } from '../../support/units/limits.js';
import { forgetLessons } from '../messages/lessons.js';
import { resumeReplies } from '../messages/notes.js';
import { fromLine } from './archive.js';
import { Assembly } from './files.js';

export interface ImportReport {
  imported: number;
  present: number;
  bad: number;
}

type Result = 'imported' | 'present' | { problem: string };

/** A message with its files' content, or what is wrong with it. */
export interface Item {
  /** Of its line or row. */
  number: number;
  length: number;
  message: Message | string;
  assembly?: Assembly;
  /** Whether the message that has its id in the queue is this one. By default, their content decides. */
  isSame?(existing: Message, read: Message): boolean;
}

interface Listeners {
  bad(number: number, problem: string): void;
  progress(count: number): void;
}

/** Restores every good line of an export. */
export function importLines(config: Config, store: Store, lines: AsyncIterable<string>, on: Listeners) {
  return importItems(config, store, itemsOf(lines, spoolFolder(config)), on);
}

/** A message that is in the queue already is left as it is. */
export async function importItems(
  config: Config,
  store: Store,
  items: AsyncIterable<Item>,
  on: Listeners,
): Promise<ImportReport> {
  const report = { imported: 0, present: 0, bad: 0 };
  // A hundred messages at a time, fewer long ones, and none past one with files.
  const weightOf = ({ length, assembly }: Item) => (assembly ? 100 : Math.max(length / 10_000, 1));
  for await (const batch of inBatches(items, 100, weightOf)) {
    const results = await Promise.all(
      batch.map(async (item) => ({ item, result: await restore(store, item) })),
    );
    for (const { item, result } of results) {
      if (typeof result === 'string') report[result]++;
      else {
        report.bad++;
        on.bad(item.number, result.problem);
      }
    }
    on.progress(batch.at(-1)?.number ?? 0);
  }
  if (!report.imported) return report;
  const records = recordsOf(store);
  await Promise.all([askForSweep(records).then(() => askForExpiry(records)), forgetLessons(config, store)]);
  return report;
}

/** Gives a message with files once all their lines have been read. Its files are there until the next is asked for. */
async function* itemsOf(lines: AsyncIterable<string>, folder: string): AsyncIterable<Item> {
  let number = 0;
  let open: Item | undefined;
  try {
    for await (const text of lines) {
      number++;
      if (text.length <= MAX_BYTES.message && !text.trim()) continue;
      const read = fromLine(text);
      const isPiece = typeof read === 'object' && 'file' in read;
      if (isPiece && (await open?.assembly?.take(read))) continue;
      if (open) yield open;
      await open?.assembly?.close();

      const message = isPiece ? 'a piece of a file that does not follow its message' : read;
      const files = typeof message === 'object' ? message.files : undefined;
      const item = { number, length: text.length, message };
      open = files ? { ...item, assembly: new Assembly(files, folder) } : undefined;
      if (!open) yield item;
    }
    if (open) yield open;
  } finally {
    await open?.assembly?.close();
  }
}

async function restore(store: Store, item: Item): Promise<Result> {
  const { message: given, assembly, isSame: isSameAs = isSame } = item;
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
    // Also for one that is there already, in case the last import got no further than that.
    await resumeReplies(store, message);
    if (isNew) return 'imported';
  } catch (error) {
    if (codeOf(error) !== 'INVALID_MESSAGE') throw error;
    return { problem: messageOf(error).replace(/\.$/, '') };
  }
  const existing = await store.get(message.id);
  if (existing && (isSameAs(existing, given) || isSameAs(existing, message))) return 'present';
  return { problem: `the id ${message.id} belongs to a different message in the queue` };
}
