import { MINUTE, SECOND } from '../../support/duration.js';
import { encodeShared } from '../shared-format.js';
import { WriteCheck } from '../write-check.js';
import { type Connection, REWRITING } from './connection.js';
import { eraseDeleted } from './indexing.js';

/** What an ordinary message adds to the file, with its indexes. */
const PROBE_BYTES = 32 * 1024;
/** How long writers give a rewrite whose process may have died. */
const LONGEST_REWRITE = 10 * MINUTE;
/** A file of this size is rewritten in about a tenth of a second. */
const SMALL_FILE = 10_000_000;

/** Care of the file itself: whether it can grow, and shrinking it. */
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

  /** Deleting is not enough: earlier versions of a row stay in freed pages, between cells and in the log. */
  async compact(briefly: boolean): Promise<void> {
    await eraseDeleted(this.#db);
    const sql = 'SELECT page_count * page_size FROM pragma_page_count, pragma_page_size';
    const bytes = (await this.#db.read(() => this.#db.value<number>(sql))) ?? 0;
    if (briefly && bytes > SMALL_FILE) return this.#db.emptyLog();

    await this.#put(REWRITING, '', Date.now() + LONGEST_REWRITE);
    try {
      await this.#db.rewrite();
      await this.#db.emptyLog();
    } finally {
      await this.#remove(REWRITING);
    }
  }

  #put(key: string, value: string, expiresAt: number): Promise<unknown> {
    const sql = 'INSERT OR REPLACE INTO shared (key, version, due_at, json) VALUES (?, 0, ?, ?)';
    return this.#db.write(() => this.#db.run(sql, key, expiresAt, encodeShared(value)));
  }

  #remove(key: string): Promise<unknown> {
    return this.#db.write(() => this.#db.run('DELETE FROM shared WHERE key = ?', key));
  }
}
