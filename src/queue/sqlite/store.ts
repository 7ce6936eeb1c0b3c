import { existsSync, statSync } from 'node:fs';
import type { Check } from '../marks.js';
import { contentOf, dueTimes, type Message, needsRouting, type Stored } from '../message.js';
import type { Census, CensusOptions, Found, Query } from '../query.js';
import {
  type Compaction,
  type CountOptions,
  type Counts,
  type FileStore,
  fileGivenUp,
  type SharedStore,
  type Span,
  type Store,
  type Totals,
  type Watcher,
} from '../store.js';
import { backUp } from './backup.js';
import { Connection, IN_MEMORY } from './connection.js';
import { canKeep, giveUp, keep, sqliteFiles } from './files.js';
import { census, count, countCaught, countIn, prepareCountsByType, totals } from './queries/counts.js';
import { find } from './queries/find.js';
import { COLUMNS, fromRow, newStamp, type Row, trackingColumns, type Version } from './rows.js';
import { updateIndex } from './search/indexing.js';
import { sqliteShared } from './shared.js';
import { Upkeep } from './upkeep.js';

/** How often a watcher asks whether another process has written. */
const POLL_MS = 20;

export async function openSqlite(file: string, { countsByType = false } = {}): Promise<Store> {
  const writtenAt = existsSync(file) ? Math.floor(statSync(file).mtimeMs) : undefined;
  const db = await Connection.open(file);
  if (countsByType) await prepareCountsByType(db);
  return new SqliteStore(db, file, writtenAt);
}

/** What the file would hold if it were created now. Nothing is written to disk. */
export async function openAbsent(file: string): Promise<Store> {
  return new SqliteStore(await Connection.open(IN_MEMORY), file);
}

class SqliteStore implements Store {
  readonly name: string;
  readonly writtenAt: number | undefined;
  readonly shared: SharedStore;
  readonly files: FileStore;
  readonly #db: Connection;
  readonly #upkeep: Upkeep;
  readonly #watchers = new Set<Watcher>();

  constructor(db: Connection, file: string, writtenAt?: number) {
    this.name = `SQLite file ${file}`;
    this.writtenAt = writtenAt;
    this.shared = sqliteShared(db, () => this.#announce());
    this.files = sqliteFiles(db);
    this.#db = db;
    this.#upkeep = new Upkeep(db);
  }

  async insert(message: Message): Promise<boolean> {
    const content = JSON.stringify(contentOf(message));
    const { files = [] } = message;
    const inserting = this.#db.write(() => {
      // Throwing here would fail the other writes of the transaction.
      if (!canKeep(this.#db, files)) return undefined;
      const { changes, lastInsertRowid } = this.#db.run(
        `INSERT INTO messages (id, version, created_at, content, state, plan, read, due_at, hookpost)
         VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO NOTHING`,
        message.id,
        newStamp(),
        message.createdAt,
        content,
        ...trackingColumns(message),
      );
      if (!changes) return false;
      this.#setDue(Number(lastInsertRowid), message);
      keep(this.#db, files);
      return true;
    });
    const created = await this.#upkeep.watchInsert(inserting, content);
    if (created === undefined) throw fileGivenUp();
    if (created) this.#announce();
    return created;
  }

  async get(id: string): Promise<Stored | undefined> {
    const [row] = await this.#db.read(() =>
      this.#db.rows<Row>(`SELECT ${COLUMNS} FROM messages WHERE id = ?`, id),
    );
    return row && fromRow(row);
  }

  async save(messages: readonly Stored[]): Promise<(Stored | undefined)[]> {
    const saved = await this.#db.write(() =>
      messages.map(({ damaged: _, ...message }) => {
        const { seq, stamp } = message.version as Version;
        const version: Version = { seq, stamp: newStamp() };
        const { changes } = this.#db.run(
          `UPDATE messages SET version = ?, state = ?, plan = ?, read = ?, due_at = ?, hookpost = ?
           WHERE seq = ? AND version = ?`,
          version.stamp,
          ...trackingColumns(message),
          seq,
          stamp,
        );
        if (!changes) return undefined;
        this.#setDue(seq, message);
        return { ...message, version };
      }),
    );
    if (messages.some((message) => needsRouting(message))) this.#announce();
    return saved;
  }

  remove(messages: readonly Stored[]): Promise<number> {
    return this.#db.write(() => {
      let removed = 0;
      for (const { seq, stamp } of messages.map((message) => message.version as Version)) {
        if (!this.#db.run('DELETE FROM messages WHERE seq = ? AND version = ?', seq, stamp).changes) continue;
        this.#db.run('DELETE FROM due WHERE seq = ?', seq);
        removed++;
      }
      return removed;
    });
  }

  dropFiles(messages: readonly Stored[]): Promise<Stored[]> {
    const sql = 'UPDATE messages SET version = ?, content = ? WHERE seq = ? AND version = ?';
    return this.#db.write(() =>
      messages.filter(({ files = [], ...message }) => {
        const { seq, stamp } = message.version as Version;
        const { changes } = this.#db.run(sql, newStamp(), JSON.stringify(contentOf(message)), seq, stamp);
        if (changes) giveUp(this.#db, files);
        return changes;
      }),
    );
  }

  find(query: Query): AsyncIterable<Found> {
    return find(this.#db, query);
  }

  watch(watcher: Watcher): () => void {
    let seen: number | undefined;
    const poll = () => {
      const version = this.#db.value<number>('PRAGMA data_version');
      if (version !== seen) watcher.changed();
      seen = version;
    };
    const timer = setInterval(() => this.#db.read(poll).catch(watcher.failed), POLL_MS);
    this.#watchers.add(watcher);
    return () => {
      clearInterval(timer);
      this.#watchers.delete(watcher);
    };
  }

  census(options?: CensusOptions): Promise<Census> {
    return census(this.#db, options);
  }

  count(options?: CountOptions): Promise<Counts> {
    return count(this.#db, options);
  }

  totals(enough: number, type?: string): Promise<Totals> {
    return totals(this.#db, enough, type);
  }

  countIn(spans: readonly Span[], type?: string): Promise<Counts[]> {
    return countIn(this.#db, spans, type);
  }

  countCaught(): Promise<Record<Check, number>> {
    return countCaught(this.#db);
  }

  async oldestPending(): Promise<number | undefined> {
    const sql = "SELECT min(created_at) FROM messages WHERE state = 'pending'";
    return (await this.#db.read(() => this.#db.value<number | null>(sql))) ?? undefined;
  }

  updateIndex(): Promise<number> {
    return updateIndex(this.#db);
  }

  /** Throttle stamps exist only on Firestore. */
  async forgetSenders(): Promise<void> {}

  compact(effort: Compaction): Promise<boolean> {
    return this.#upkeep.compact(effort);
  }

  backUp(file: string): Promise<void> {
    return backUp(this.#db, file);
  }

  checkWritable(): Promise<void> {
    return this.#upkeep.checkWritable();
  }

  close(): Promise<void> {
    return this.#db.close();
  }

  /** A new row may have the `seq` of one that was deleted by hand, and so find that one's due times. */
  #setDue(seq: number, message: Message): void {
    this.#db.run('DELETE FROM due WHERE seq = ?', seq);
    for (const [destination, dueAt] of dueTimes(message)) {
      this.#db.run('INSERT INTO due (seq, destination, due_at) VALUES (?, ?, ?)', seq, destination, dueAt);
    }
  }

  #announce(): void {
    for (const watcher of this.#watchers) watcher.changed();
  }
}
