import { openSync } from 'node:fs';
import { MINUTE, SECOND } from '../../support/units/duration.js';
import { encodeShared } from '../shared-format.js';
import type { Compaction } from '../store.js';
import { WriteCheck } from '../write-check.js';
import { type Connection, REWRITING } from './connection.js';
import { MOST_PAGES, wipeGaps } from './gaps.js';
import { eraseDeleted } from './indexing.js';
import { OLD_TRACES } from './schema.js';

/** What an ordinary message adds to the file, with its indexes. */
const PROBE_BYTES = 32 * 1024;
/** How long writers give a rewrite whose process may have died. */
const LONGEST_REWRITE = 10 * MINUTE;
/** A file of this size is rewritten in about a tenth of a second. */
const SMALL_FILE = 10_000_000;
/** The share of free pages from which a file is made smaller. Fewer are left for new messages. */
const WORTH_A_REWRITE = 0.05;

/** Care of the file itself: whether it can grow, and ridding it of what was deleted. */
export class Upkeep {
  readonly #db: Connection;
  readonly #file: string;
  #fd: number | undefined;
  readonly #writes = new WriteCheck(SECOND);
  /** A small write may fit where the last message did not. */
  #refusedBytes = 0;

  constructor(db: Connection, file: string) {
    this.#db = db;
    this.#file = file;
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
  async compact(effort: Compaction): Promise<void> {
    await eraseDeleted(this.#db);
    const pages = await this.#pragma('page_count');
    const pageSize = await this.#pragma('page_size');
    if (effort === 'whole' || pages * pageSize <= SMALL_FILE) return this.#rewrite();
    if (effort === 'brief') return this.#db.emptyLog();

    const freesMuch = (await this.#pragma('freelist_count')) > pages * WORTH_A_REWRITE;
    if (freesMuch || pages >= MOST_PAGES || (await this.#hasOldTraces())) return this.#rewrite();
    await this.#db.emptyLog();
    // Closing any descriptor of the file would drop SQLite's locks on it, so this one stays open.
    this.#fd ??= openSync(this.#file, 'r');
    await wipeGaps(this.#db, this.#fd, pageSize);
    await this.#db.emptyLog();
  }

  async #rewrite(): Promise<void> {
    await this.#put(REWRITING, '', Date.now() + LONGEST_REWRITE);
    try {
      await this.#db.rewrite();
      await this.#db.emptyLog();
      await this.#remove(OLD_TRACES);
    } finally {
      await this.#remove(REWRITING);
    }
  }

  #hasOldTraces(): Promise<boolean> {
    return this.#db.read(() => this.#db.rows('SELECT 1 FROM shared WHERE key = ?', OLD_TRACES).length > 0);
  }

  async #pragma(name: 'page_count' | 'page_size' | 'freelist_count'): Promise<number> {
    return (await this.#db.read(() => this.#db.value<number>(`SELECT * FROM pragma_${name}`))) ?? 0;
  }

  #put(key: string, value: string, expiresAt: number): Promise<unknown> {
    const sql = 'INSERT OR REPLACE INTO shared (key, version, due_at, json) VALUES (?, 0, ?, ?)';
    return this.#db.write(() => this.#db.run(sql, key, expiresAt, encodeShared(value)));
  }

  #remove(key: string): Promise<unknown> {
    return this.#db.write(() => this.#db.run('DELETE FROM shared WHERE key = ?', key));
  }
}
