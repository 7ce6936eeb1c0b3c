// When SQLite moves rows between pages, it leaves copies of them in the gap in the middle of a page, even with
// `secure_delete`. Finding and wiping those takes a fraction of the time that rewriting the file does.
// The layout of a page is described at https://www.sqlite.org/fileformat2.html#b_tree_pages.
import { read } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { inBatches } from '../../support/async/batches.js';
import type { Connection } from './connection.js';

/**
 * Pages that are no b-tree's start with the number of another page. In a file of fewer pages than this, its
 * first byte is 0, which no b-tree page's is.
 */
export const MOST_PAGES = 2 ** 24;

/** The length of a b-tree page's header, by its first byte. */
const HEADER_BYTES: Record<number, number | undefined> = { 2: 12, 5: 12, 10: 8, 13: 8 };
const PAGES_A_READ = 256;
const PAGES_A_WRITE = 1000;
const ZEROS = Buffer.alloc(65_536);

/** `fd` is the database file's, and the log must have been emptied into it. */
export async function wipeGaps(db: Connection, fd: number, pageSize: number): Promise<void> {
  for await (const numbers of inBatches(pagesToWipe(fd, pageSize), PAGES_A_WRITE)) {
    await db.write(() => {
      for (const number of numbers) wipe(db, number);
    });
    // Other processes get their turn at the lock.
    await sleep(2);
  }
}

/** Reads the file itself, which is several times as fast as asking SQLite. Page 1 holds only the schema. */
async function* pagesToWipe(fd: number, pageSize: number): AsyncIterable<number> {
  const buffer = Buffer.alloc(PAGES_A_READ * pageSize);
  for (let first = 2; ; first += PAGES_A_READ) {
    const { bytesRead } = await promisify(read)(fd, buffer, 0, buffer.length, (first - 1) * pageSize);
    for (let index = 0; (index + 1) * pageSize <= bytesRead; index++) {
      const page = buffer.subarray(index * pageSize, (index + 1) * pageSize);
      if (hasRemains(gapOf(page))) yield first + index;
    }
    if (bytesRead < buffer.length) return;
  }
}

/** The page is read anew inside the transaction, since another process may have changed it. */
function wipe(db: Connection, number: number): void {
  const data = db.value<ArrayBuffer>(
    'SELECT data FROM sqlite_dbpage WHERE pgno = CAST(? AS INTEGER)',
    number,
  );
  if (!data) return;
  const page = Buffer.from(data);
  gapOf(page).fill(0);
  db.run('UPDATE sqlite_dbpage SET data = ? WHERE pgno = CAST(? AS INTEGER)', page, number);
}

/** What lies between the pointers to a page's cells and the first cell. Other kinds of page have no gap. */
function gapOf(page: Buffer): Buffer {
  const header = HEADER_BYTES[page.readUInt8(0)];
  if (!header) return page.subarray(0, 0);
  const cells = page.readUInt16BE(3);
  const firstCellAt = page.readUInt16BE(5) || page.length;
  return page.subarray(header + 2 * cells, firstCellAt);
}

/** Many gaps start with pointers that are no longer used. Those are small numbers, as no two letters are. */
function hasRemains(gap: Buffer): boolean {
  let start = 0;
  while (start + 2 <= gap.length && isPointer(gap.readUInt16BE(start))) start += 2;
  return gap.compare(ZEROS, start, gap.length, start) !== 0;
}

function isPointer(number: number): boolean {
  return number > 0 && number < 4096;
}
