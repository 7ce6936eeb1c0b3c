import type { DatabaseSyncInstance } from '@photostructure/sqlite';
import { HookpostError } from '../../support/errors.js';
import { watchEditsByHand } from './by-hand.js';
import { notAQueue } from './errors.js';

/** "Hpst" in the file's header tells a queue from any other SQLite file. */
const APPLICATION_ID = 0x48707374;

/** This shared record tells a release that erases without a rewrite that the file needs one all the same. */
export const OLD_TRACES = 'old-traces';

/** Step N takes a file from schema version N to N + 1. Released steps never change. */
const MIGRATIONS = [
  `CREATE TABLE messages (
     seq INTEGER PRIMARY KEY,
     id TEXT NOT NULL UNIQUE,
     version INTEGER NOT NULL,
     state TEXT NOT NULL,
     plan TEXT NOT NULL,
     read INTEGER NOT NULL,
     created_at INTEGER NOT NULL,
     due_at INTEGER,
     hookpost TEXT,
     content TEXT NOT NULL
   );
   CREATE INDEX messages_by_time ON messages (created_at);
   CREATE INDEX messages_by_state ON messages (state, plan, created_at);
   CREATE TABLE due (
     seq INTEGER NOT NULL,
     destination TEXT NOT NULL,
     due_at INTEGER NOT NULL,
     PRIMARY KEY (seq, destination)
   ) WITHOUT ROWID;
   CREATE INDEX due_by_destination ON due (destination, due_at, seq);
   CREATE TABLE shared (
     key TEXT PRIMARY KEY,
     version INTEGER NOT NULL,
     due_at INTEGER,
     json TEXT NOT NULL
   );
   CREATE INDEX shared_by_time ON shared (due_at) WHERE due_at IS NOT NULL;`,

  // The triggers touch plain tables only, so they also work for an older release and in any sqlite3 shell.
  `CREATE INDEX messages_by_type ON messages (
     CASE WHEN json_valid(content) THEN json_extract(content, '$.type') END, created_at
   );
   CREATE INDEX messages_to_handle ON messages (created_at)
     WHERE state != 'spam' AND instr(coalesce(hookpost, ''), '"as":"handled"') = 0;
   CREATE TABLE texts (seq INTEGER PRIMARY KEY, text TEXT NOT NULL);
   CREATE VIRTUAL TABLE search USING fts5 (
     text, content = texts, content_rowid = seq, tokenize = 'trigram case_sensitive 1', detail = none, columnsize = 0
   );
   INSERT INTO search (search, rank) VALUES ('secure-delete', 1), ('pgsz', 400);
   CREATE VIRTUAL TABLE trigrams USING fts5vocab (search, instance);
   CREATE TABLE to_index (seq INTEGER PRIMARY KEY);
   CREATE TABLE to_erase (seq INTEGER PRIMARY KEY);
   INSERT INTO to_index SELECT seq FROM messages;
   CREATE TABLE tally (
     quarter INTEGER NOT NULL,
     state TEXT NOT NULL,
     count INTEGER NOT NULL,
     PRIMARY KEY (quarter, state)
   ) WITHOUT ROWID;
   INSERT INTO tally SELECT created_at / 900000, state, count(*) FROM messages GROUP BY 1, 2;
   CREATE TRIGGER message_added AFTER INSERT ON messages BEGIN
     INSERT OR IGNORE INTO to_index VALUES (new.seq);
     INSERT INTO tally VALUES (new.created_at / 900000, new.state, 1)
       ON CONFLICT (quarter, state) DO UPDATE SET count = count + 1;
   END;
   CREATE TRIGGER message_edited AFTER UPDATE OF id, content ON messages BEGIN
     INSERT OR IGNORE INTO to_index VALUES (new.seq);
   END;
   CREATE TRIGGER message_moved AFTER UPDATE OF state, created_at ON messages
   WHEN new.state != old.state OR new.created_at != old.created_at BEGIN
     UPDATE tally SET count = count - 1 WHERE quarter = old.created_at / 900000 AND state = old.state;
     INSERT INTO tally VALUES (new.created_at / 900000, new.state, 1)
       ON CONFLICT (quarter, state) DO UPDATE SET count = count + 1;
   END;
   CREATE TRIGGER message_deleted AFTER DELETE ON messages BEGIN
     DELETE FROM to_index WHERE seq = old.seq;
     INSERT OR IGNORE INTO to_erase SELECT seq FROM texts WHERE seq = old.seq;
     UPDATE tally SET count = count - 1 WHERE quarter = old.created_at / 900000 AND state = old.state;
     DELETE FROM tally WHERE quarter = old.created_at / 900000 AND count = 0;
   END;
   INSERT INTO shared (key, version, json) SELECT '${OLD_TRACES}', 0, '{"v":1,"value":{}}'
     WHERE (SELECT freelist_count FROM pragma_freelist_count) > 0
       OR EXISTS (SELECT 1 FROM shared WHERE octet_length(json) > 3900)
       OR EXISTS (SELECT 1 FROM messages WHERE octet_length(id) + octet_length(content) + coalesce(octet_length(hookpost), 0) > 3900);`,

  // `expires_at` is NULL for a file that its message keeps, and 0 for one that is given up.
  `CREATE TABLE files (
     id TEXT PRIMARY KEY,
     message_id TEXT NOT NULL,
     size INTEGER NOT NULL,
     expires_at INTEGER
   ) WITHOUT ROWID;
   CREATE INDEX files_by_message ON files (message_id);
   CREATE INDEX files_by_expiry ON files (expires_at) WHERE expires_at IS NOT NULL;
   CREATE TABLE chunks (
     file_id TEXT NOT NULL,
     position INTEGER NOT NULL,
     bytes BLOB NOT NULL,
     PRIMARY KEY (file_id, position)
   );
   CREATE TRIGGER message_leaves_files AFTER DELETE ON messages BEGIN
     UPDATE files SET expires_at = 0 WHERE message_id = old.id AND expires_at IS NULL;
   END;`,

  // The index starts over. An older process that still runs writes entries without a line break, which would hide
  // their messages from a search. It takes the refusal as it takes a full disk, and leaves the work to others.
  `INSERT OR IGNORE INTO to_index SELECT seq FROM texts WHERE seq NOT IN to_erase;
   INSERT INTO search (search) VALUES ('delete-all');
   DELETE FROM texts;
   DELETE FROM to_erase;
   CREATE TRIGGER text_outdated BEFORE INSERT ON texts WHEN instr(new.text, char(10)) = 0 BEGIN
     SELECT RAISE(ABORT, 'A newer release of Hookpost keeps this index.');
   END;`,

  // Notes are searched too.
  `CREATE TRIGGER message_noted AFTER UPDATE OF hookpost ON messages
   WHEN instr(new.hookpost, '"notes":') OR instr(old.hookpost, '"notes":') BEGIN
     INSERT OR IGNORE INTO to_index VALUES (new.seq);
   END;`,
];

/** Creates or upgrades the tables. A file that is not ours to change is refused before any write. */
export function prepareSchema(db: DatabaseSyncInstance, file: string): void {
  const current = schemaVersion(db, file) === MIGRATIONS.length;
  db.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON');
  // Ids are random, so inserts touch pages all over their index. A longer log copies each to the file less often.
  db.exec('PRAGMA wal_autocheckpoint = 4000; PRAGMA cache_size = -8000; PRAGMA temp_store = MEMORY');
  if (!current) migrate(db, file);
  watchEditsByHand(db);
}

function migrate(db: DatabaseSyncInstance, file: string): void {
  db.exec('BEGIN IMMEDIATE');
  try {
    // Another process may have got here first.
    for (const step of MIGRATIONS.slice(schemaVersion(db, file))) db.exec(step);
    db.exec(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${MIGRATIONS.length}; COMMIT`);
  } finally {
    if (db.isTransaction) db.exec('ROLLBACK');
  }
}

/** Whether the file has yet to be upgraded. Whoever holds its lock then is probably doing that. */
export function awaitsUpgrade(db: DatabaseSyncInstance, file: string): boolean {
  const version = schemaVersion(db, file);
  return version > 0 && version < MIGRATIONS.length;
}

function schemaVersion(db: DatabaseSyncInstance, file: string): number {
  const [[application, version, tables]] = db
    .prepare('SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version')
    .all() as [[number, number, number]];
  if (application === 0 && version === 0 && tables === 0) return 0;
  if (application !== APPLICATION_ID) throw notAQueue(file);
  if (version <= MIGRATIONS.length) return version;
  throw new HookpostError(
    'QUEUE_INCOMPATIBLE',
    `${file} was written by a newer release of Hookpost (schema version ${version}) and is left untouched. Upgrade Hookpost.`,
  );
}
