import { closeSync, existsSync, mkdirSync, openSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import Database from 'libsql';
import { queueClosed } from '../store.js';
import { explain, isBusy } from './errors.js';
import { awaitsUpgrade, notAQueue, prepareSchema } from './schema.js';

/** A BLOB is written as a Buffer, and read as an ArrayBuffer. */
type Value = string | number | Buffer | ArrayBuffer | null;

/** A part of a `WHERE`. */
export interface Condition {
  sql: string;
  values: (string | number)[];
}

interface Write {
  work(): unknown;
  resolve(result: never): void;
  reject(error: unknown): void;
}

export const IN_MEMORY = ':memory:';

const LOCK_PATIENCE = 5000;
const UPGRADE_PATIENCE = 120_000;
const TURN_MS = 5;

/** While this shared record is in force, writers wait for the lock however long it takes. */
export const REWRITING = 'rewriting';

/** One SQLite connection. Writes that arrive together share a transaction, and so one sync to disk. */
export class Connection {
  readonly #db: Database.Database;
  readonly #file: string;
  readonly #statements = new Map<string, Database.Statement>();
  #writes: Write[] = [];
  #committing: Promise<void> | undefined;
  #turnBeganAt = 0;
  #closed = false;

  private constructor(db: Database.Database, file: string) {
    this.#db = db;
    this.#file = file;
  }

  static async open(file: string): Promise<Connection> {
    let db: Database.Database | undefined;
    try {
      if (file !== IN_MEMORY) createPrivately(file);
      const opened = new Database(file, { timeout: 0 });
      db = opened;
      const until = performance.now() + UPGRADE_PATIENCE;
      await whenUnlocked(
        () => prepareSchema(opened, file),
        () => performance.now() < until && awaitsUpgrade(opened, file),
      );
      return new Connection(opened, file);
    } catch (error) {
      db?.close();
      throw explain(error, file);
    }
  }

  /** Rows as arrays of their columns. Call it inside `read` or `write`. */
  rows<Row extends Value[]>(sql: string, ...values: Value[]): Row[] {
    return this.#statement(sql, true).all(values) as Row[];
  }

  /** The first column of the first row. Call it inside `read` or `write`. */
  value<Result extends Value>(sql: string, ...values: Value[]): Result | undefined {
    return this.rows<[Result]>(sql, ...values)[0]?.[0];
  }

  /** Call it inside `write`. */
  run(sql: string, ...values: Value[]): Database.RunResult {
    return this.#statement(sql, false).run(values);
  }

  async read<Result>(work: () => Result): Promise<Result> {
    try {
      return await whenUnlocked(work);
    } catch (error) {
      throw explain(error, this.#file);
    }
  }

  /** One of many reads in a row. Each blocks the process, so other work gets its turn every few milliseconds. */
  async readInTurn<Result>(work: () => Result): Promise<Result> {
    if (performance.now() - this.#turnBeganAt > TURN_MS) {
      await nextTurn();
      this.#turnBeganAt = performance.now();
    }
    return this.read(work);
  }

  /** Resolves once the transaction that ran `work` is on disk. `work` runs again if that had to be retried. */
  write<Result>(work: () => Result): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.#closed) throw queueClosed();
      this.#writes.push({ work, resolve, reject });
      this.#committing ??= this.#commitAll();
    });
  }

  /** Rewrites the file from its live rows. Other processes' writes wait meanwhile. */
  async rewrite(): Promise<void> {
    await this.#committing;
    await this.read(() => this.#db.exec('VACUUM'));
  }

  emptyLog(): Promise<void> {
    return this.read(() => {
      const busy = this.value('PRAGMA wal_checkpoint(TRUNCATE)');
      if (busy) throw Object.assign(new Error('A reader keeps the log in use.'), { code: 'SQLITE_BUSY' });
    });
  }

  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    await this.#committing;
    try {
      // libsql keeps the file open until its statements are collected, so SQLite would not do this itself.
      this.#db.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    } catch {
      // The log is as durable as the file, and whoever opens the queue next reads both.
    }
    this.#statements.clear();
    this.#db.close();
  }

  async #commitAll(): Promise<void> {
    while (this.#writes.length) {
      await nextTurn();
      const writes = this.#writes;
      this.#writes = [];
      try {
        const results = await whenUnlocked(
          () => this.#transaction(writes),
          () => this.#isBeingRewritten(),
        );
        for (const [index, write] of writes.entries()) write.resolve(results[index] as never);
      } catch (error) {
        for (const write of writes) write.reject(explain(error, this.#file));
      }
    }
    this.#committing = undefined;
  }

  #isBeingRewritten(): boolean {
    return this.rows('SELECT 1 FROM shared WHERE key = ? AND due_at > ?', REWRITING, Date.now()).length > 0;
  }

  #transaction(writes: Write[]): unknown[] {
    this.#db.exec('BEGIN IMMEDIATE');
    try {
      const results = writes.map(({ work }) => work());
      this.#db.exec('COMMIT');
      return results;
    } finally {
      if (this.#db.inTransaction) this.#db.exec('ROLLBACK');
    }
  }

  #statement(sql: string, raw: boolean): Database.Statement {
    if (this.#closed && !this.#committing) throw queueClosed();
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = raw ? this.#db.prepare(sql).raw() : this.#db.prepare(sql);
      this.#statements.set(sql, statement);
    }
    return statement;
  }
}

/** SQLite's own busy timeout would block the event loop, and with it every request. */
async function whenUnlocked<Result>(work: () => Result, waitsLonger = () => false): Promise<Result> {
  for (const until = performance.now() + LOCK_PATIENCE; ; await sleep(1 + Math.random() * 4)) {
    try {
      return work();
    } catch (error) {
      if (!isBusy(error) || (performance.now() > until && !waitsLonger())) throw error;
    }
  }
}

/** The file holds visitors' messages and installed webhook URLs, so only its owner may read it. */
function createPrivately(file: string): void {
  // SQLite takes a one-byte file for an empty database, and would overwrite it.
  if (existsSync(file) && statSync(file).isFile()) {
    if (statSync(file).size === 1) throw notAQueue(file);
    return;
  }
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  closeSync(openSync(file, 'a', 0o600));
}
