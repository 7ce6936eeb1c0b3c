// Keeps the search index in step with the messages. Triggers note what has changed, and the work is done
// later in short transactions, because indexing a message takes longer than storing it.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Message } from '../../message.js';
import { searchedIds, searchedText } from '../../search.js';
import type { Connection } from '../connection.js';
import { COLUMNS, fromRow, LIMIT, type Row } from '../rows.js';

/** One step takes about 10 ms. */
const STEP = { messages: 100, characters: 20_000 };

/** Erasing an entry costs as much as adding a hundred. Past so many, the index starts over. */
const MOST_ERASED = 500;

export async function updateIndex(db: Connection): Promise<number> {
  if (!(await hasRows(db, 'to_erase')) && !(await hasRows(db, 'to_index'))) return 0;
  return db.write(() => eraseNext(db) || indexNext(db));
}

export async function eraseDeleted(db: Connection): Promise<void> {
  while (await hasRows(db, 'to_erase')) {
    await db.write(() => eraseNext(db));
    // Other processes get their turn at the lock.
    await sleep(2);
  }
}

async function hasRows(db: Connection, table: 'to_index' | 'to_erase'): Promise<boolean> {
  return (await db.read(() => db.value(`SELECT 1 FROM ${table} LIMIT 1`))) !== undefined;
}

function indexNext(db: Connection): number {
  const seqs = db.rows<[number]>(`SELECT seq FROM to_index ORDER BY seq ${LIMIT}`, STEP.messages).flat();
  let count = 0;
  let characters = 0;
  for (const seq of seqs) {
    if (characters >= STEP.characters) break;
    erase(db, seq);
    for (const row of db.rows<Row>(`SELECT ${COLUMNS} FROM messages WHERE seq = ?`, seq)) {
      const text = entryOf(fromRow(row));
      db.run('INSERT INTO texts (seq, text) VALUES (?, ?)', seq, text);
      db.run('INSERT INTO search (rowid, text) VALUES (?, ?)', seq, text);
      characters += text.length;
    }
    db.run('DELETE FROM to_index WHERE seq = ?', seq);
    count++;
  }
  return count;
}

/**
 * The text on one line, and each id on another. With two spaces at the end, every character starts a trigram,
 * which is how short words are found.
 */
function entryOf(message: Message): string {
  return [searchedText(message).replaceAll('\n', ' '), ...searchedIds(message), '  '].join('\n');
}

function eraseNext(db: Connection): number {
  const seqs = db.rows<[number]>(`SELECT seq FROM to_erase ${LIMIT}`, MOST_ERASED + 1).flat();
  const [first] = seqs;
  if (first === undefined) return 0;
  if (seqs.length > MOST_ERASED) {
    startOver(db);
    return seqs.length;
  }
  erase(db, first);
  db.run('DELETE FROM to_erase WHERE seq = ?', first);
  return 1;
}

/** FTS5 looks up in `texts` what it has to take out, so that row goes last. */
function erase(db: Connection, seq: number): void {
  if (!db.value('SELECT 1 FROM texts WHERE seq = ?', seq)) return;
  db.run('DELETE FROM search WHERE rowid = ?', seq);
  db.run('DELETE FROM texts WHERE seq = ?', seq);
}

function startOver(db: Connection): void {
  db.run('INSERT OR IGNORE INTO to_index SELECT seq FROM texts WHERE seq NOT IN to_erase');
  db.run("INSERT INTO search (search) VALUES ('delete-all')");
  db.run('DELETE FROM texts');
  db.run('DELETE FROM to_erase');
}
