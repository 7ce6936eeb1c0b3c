import type { Check } from '../marks.js';
import { contentOf, dueTimes, type Message, needsRouting, type Stored } from '../message.js';
import { wordsIn } from '../search.js';
import {
  type Compaction,
  type Counts,
  type FileStore,
  type Filter,
  fileGivenUp,
  type Hints,
  type Place,
  placed,
  type Route,
  type SharedStore,
  type Span,
  type Store,
  type Waiting,
  type Watcher,
} from '../store.js';
import { Connection, IN_MEMORY } from './connection.js';
import { count, countIn } from './counts.js';
import { canKeep, keep, sqliteFiles } from './files.js';
import { updateIndex } from './indexing.js';
import { list } from './listing.js';
import { countHeld, judged } from './marks.js';
import { pendingPlans } from './plans.js';
import {
  COLUMNS,
  FOREIGN,
  fromRow,
  lastSeq,
  newStamp,
  type Row,
  trackingColumns,
  UNROUTED,
  type Version,
} from './rows.js';
import { sqliteShared } from './shared.js';
import { Upkeep } from './upkeep.js';

const PAGE = 200;

/** How often a watcher asks whether another process has written. */
const POLL_MS = 20;

const SELECT = `SELECT ${COLUMNS} FROM messages`;

export async function openSqlite(file: string): Promise<Store> {
  return new SqliteStore(await Connection.open(file), file);
}

/** What the file would hold if it were created now. Nothing is written to disk. */
export async function openAbsent(file: string): Promise<Store> {
  return new SqliteStore(await Connection.open(IN_MEMORY), file);
}

class SqliteStore implements Store {
  readonly name: string;
  readonly shared: SharedStore;
  readonly files: FileStore;
  readonly #db: Connection;
  readonly #upkeep: Upkeep;
  readonly #watchers = new Set<Watcher>();

  constructor(db: Connection, file: string) {
    this.name = `SQLite file ${file}`;
    this.shared = sqliteShared(db, () => this.#announce());
    this.files = sqliteFiles(db);
    this.#db = db;
    this.#upkeep = new Upkeep(db, file);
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
      this.#addDue(Number(lastInsertRowid), message);
      keep(this.#db, files);
      return true;
    });
    const created = await this.#upkeep.watchInsert(inserting, content);
    if (created === undefined) throw fileGivenUp();
    if (created) this.#announce();
    return created;
  }

  async get(id: string): Promise<Stored | undefined> {
    return (await this.#select(`${SELECT} WHERE id = ?`, id))[0];
  }

  async save(messages: readonly Stored[]): Promise<(Stored | undefined)[]> {
    const saved = await this.#db.write(() =>
      messages.map((message) => {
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
        this.#db.run('DELETE FROM due WHERE seq = ?', seq);
        this.#addDue(seq, message);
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

  waiting(
    destination: string,
    limit: number,
    until = Number.MAX_SAFE_INTEGER,
    after: Place = { dueAt: Number.MIN_SAFE_INTEGER, id: '' },
  ): Promise<Waiting[]> {
    const sql = `SELECT due.due_at, ${COLUMNS} FROM due JOIN messages USING (seq)
      WHERE destination = ? AND due.due_at <= ?
        AND (due.due_at, due.seq) > (?, coalesce((SELECT seq FROM messages WHERE id = ?), 0))
      ORDER BY due.due_at, due.seq LIMIT ?`;
    return this.#db.read(() =>
      this.#db
        .rows<[number, ...Row]>(sql, destination, until, after.dueAt, after.id, limit)
        .map(([dueAt, ...row]) => placed(fromRow(row), destination, dueAt)),
    );
  }

  async survey(plan: string, route: Route, unroutedOnly = false): Promise<number> {
    const plans = await pendingPlans(this.#db);
    if (!plans.length) return 0;
    const pending = unroutedOnly ? 1 : (await this.count({ skipDelivered: true })).pending;
    const isNew = (found: string) =>
      unroutedOnly ? found === UNROUTED : found !== plan && found !== FOREIGN;
    for await (const page of this.#pendingOf(plans.filter(isNew))) await route(page);
    return pending;
  }

  async *pending(): AsyncIterable<Stored[]> {
    yield* this.#pendingOf(await pendingPlans(this.#db));
  }

  failedFor(reasons: readonly string[]): AsyncIterable<Stored[]> {
    const reason = "CASE WHEN json_valid(hookpost) THEN json_extract(hookpost, '$.reason') END";
    const where = `state = 'failed' AND plan = '' AND ${reason} IN (SELECT value FROM json_each(?))`;
    return this.#pages(where, [JSON.stringify(reasons)]);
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

  count(options?: { skipDelivered: boolean; enough?: number }): Promise<Counts> {
    return count(this.#db, options?.skipDelivered, options?.enough);
  }

  countIn(spans: readonly Span[]): Promise<Counts[]> {
    return countIn(this.#db, spans);
  }

  countHeld(): Promise<Record<Check, number>> {
    return countHeld(this.#db);
  }

  async oldestPending(): Promise<number | undefined> {
    const sql = "SELECT min(created_at) FROM messages WHERE state = 'pending'";
    return (await this.#db.read(() => this.#db.value<number | null>(sql))) ?? undefined;
  }

  list(filter: Filter, hints?: Hints): AsyncIterable<Stored> {
    return list(this.#db, filter, hints);
  }

  judged(): AsyncIterable<Stored> {
    return judged(this.#db);
  }

  async *all(uid?: string): AsyncIterable<Stored> {
    if (uid === undefined) for await (const page of this.#pages('TRUE', [])) yield* page;
    else for await (const message of this.mentioning(wordsIn(uid))) if (message.uid === uid) yield message;
  }

  mentioning(words: readonly string[]): AsyncIterable<Stored> {
    return list(this.#db, {}, { words });
  }

  updateIndex(): Promise<number> {
    return updateIndex(this.#db);
  }

  /** Throttle stamps exist only on Firestore. */
  async forgetSenders(): Promise<void> {}

  compact(effort: Compaction): Promise<void> {
    return this.#upkeep.compact(effort);
  }

  checkWritable(): Promise<void> {
    return this.#upkeep.checkWritable();
  }

  close(): Promise<void> {
    return this.#db.close();
  }

  /** In order of time and then of arrival. */
  async *#pages(where: string, values: (string | number)[]) {
    const sql = `${SELECT} WHERE ${where} AND (created_at, seq) > (?, ?) ORDER BY created_at, seq LIMIT ${PAGE}`;
    for (let cursor = [Number.MIN_SAFE_INTEGER, 0]; ; ) {
      const page = await this.#select(sql, ...values, ...cursor);
      const last = page.at(-1);
      if (last) yield page;
      if (!last || page.length < PAGE) return;
      cursor = [last.createdAt, (last.version as Version).seq];
    }
  }

  /** Messages that arrive meanwhile are left to the next reading, so that steady intake cannot prolong this one. */
  async *#pendingOf(plans: readonly string[]): AsyncIterable<Stored[]> {
    if (!plans.length) return;
    const last = await lastSeq(this.#db, 'messages');
    for (const plan of plans)
      yield* this.#pages("state = 'pending' AND plan = ? AND +seq <= ?", [plan, last]);
  }

  #select(sql: string, ...values: (string | number)[]): Promise<Stored[]> {
    return this.#db.read(() => this.#db.rows<Row>(sql, ...values).map(fromRow));
  }

  #addDue(seq: number, message: Message): void {
    for (const [destination, dueAt] of dueTimes(message)) {
      this.#db.run('INSERT INTO due (seq, destination, due_at) VALUES (?, ?, ?)', seq, destination, dueAt);
    }
  }

  #announce(): void {
    for (const watcher of this.#watchers) watcher.changed();
  }
}
