import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE, SECOND } from '../../support/units/duration.js';
import { encodeShared } from '../shared-format.js';
import type { Compaction } from '../store.js';
import { WriteCheck } from '../write-check.js';
import { type Connection, REWRITING } from './connection.js';
import { OLD_TRACES } from './schema.js';
import { eraseDeleted } from './search/indexing.js';

/** What an ordinary message adds to the file, with its indexes. */
const PROBE_BYTES = 32 * 1024;
/** How long writers give a rewrite whose process may have died. A slow disk still writes a kilobyte a millisecond. */
const longestRewrite = (bytes: number) => 10 * MINUTE + Math.round(bytes / 1000);
/** A file of this size is rewritten in about a tenth of a second. */
const SMALL_FILE = 10_000_000;

/** Care of the file itself: whether it can grow, and ridding it of what was deleted. */
export class Upkeep {
  readonly #db: Connection;
  readonly #writes = new WriteCheck(SECOND);
  /** A small write may fit where the last message did not. */
  #refusedBytes = 0;

  constructor(db: Connection) {
    this.#db = db;
  }

  async watchInsert<Result>(inserting: Promise<Result>, content: string): Promise<Result> {
    try {
      const result = await this.#writes.watch(inserting);
      this.#refusedBytes = 0;
      return result;
    } catch (error) {
      this.#refusedBytes = Buffer.byteLength(content);
      throw error;
    }
  }

  checkWritable(): Promise<void> {
    return this.#writes.check(async () => {
      await this.#put('probe', 'x'.repeat(this.#refusedBytes + PROBE_BYTES), Date.now());
      await this.#remove('probe');
      this.#refusedBytes = 0;
    });
  }

  /** Deleting is not enough: earlier versions of a row stay between the cells of pages, and in the log. */
  async compact(effort: Compaction): Promise<boolean> {
    await eraseDeleted(this.#db);
    const sql = 'SELECT page_count * page_size FROM pragma_page_count, pragma_page_size';
    const bytes = (await this.#db.read(() => this.#db.value<number>(sql))) ?? 0;
    if (effort === 'brief' && bytes > SMALL_FILE) return this.#emptyLog(SECOND);

    await this.#put(REWRITING, '', Date.now() + longestRewrite(bytes));
    try {
      const startedAt = performance.now();
      await this.#db.rewrite();
      await this.#remove(OLD_TRACES);
      // Another process may be copying the log into the file, which takes about as long as writing it did.
      return await this.#emptyLog(SECOND + performance.now() - startedAt);
    } finally {
      await this.#remove(REWRITING);
    }
  }

  async #emptyLog(patience: number): Promise<boolean> {
    for (const until = performance.now() + patience; !(await this.#db.emptyLog()); await sleep(2))
      if (performance.now() > until) return false;
    return true;
  }

  #put(key: string, value: string, expiresAt: number): Promise<unknown> {
    const sql = 'INSERT OR REPLACE INTO shared (key, version, due_at, json) VALUES (?, 0, ?, ?)';
    return this.#db.write(() => this.#db.run(sql, key, expiresAt, encodeShared(value)));
  }

  #remove(key: string): Promise<unknown> {
    return this.#db.write(() => this.#db.run('DELETE FROM shared WHERE key = ?', key));
  }
}
