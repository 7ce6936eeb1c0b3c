// Which rows have a search's words. The index knows only which trigrams a text has; the text itself decides.
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import type { Condition, Connection } from './connection.js';
import { storable } from './indexing.js';

/** With more matches than this, going through the list finds a page of them sooner. */
const FEW = 5000;
/** So many rows are searched before other work gets its turn. */
const STRETCH = 50_000;
/** Of the words' own trigrams, and of those that start with a short word. */
const MOST_TRIGRAMS = { own: 40, starting: 200 };

const TEXT_HAS_WORDS = 'NOT EXISTS (SELECT 1 FROM json_each(?) WHERE instr(texts.text, value) = 0)';

/** For a row of `messages`. One that is not indexed yet may have any word. */
export function mayHaveWords(words: readonly string[]): Condition {
  const indexed = `SELECT 1 FROM texts WHERE texts.seq = messages.seq AND ${TEXT_HAS_WORDS}`;
  return {
    sql: `(+messages.seq IN to_index OR EXISTS (${indexed}))`,
    values: [JSON.stringify(words.map(storable))],
  };
}

/** The rows that may have the words; undefined if those are many, or the index cannot tell. */
export async function fewMatches(db: Connection, given: readonly string[]): Promise<number[] | undefined> {
  const words = given.map(storable);
  // These come first, so that a message that is indexed meanwhile is found twice rather than never.
  const found = await seqsOf(db, 'SELECT seq FROM to_index LIMIT ?', FEW + 1);
  const query = found.length > FEW ? undefined : await queryFor(db, words);
  if (query === undefined) return undefined;

  const sql = `SELECT seq FROM search CROSS JOIN texts ON seq = search.rowid
    WHERE search MATCH ? AND search.rowid > CAST(? AS INTEGER) AND search.rowid <= CAST(? AS INTEGER)
      AND ${TEXT_HAS_WORDS} LIMIT ${FEW + 1}`;
  const [first = 0, last = 0] = await seqsOf(
    db,
    'SELECT coalesce(min(seq), 0) AS seq FROM texts UNION ALL SELECT coalesce(max(seq), 0) FROM texts',
  );
  for (let end = last; end >= first; end -= STRETCH) {
    found.push(...(await seqsOf(db, sql, query, end - STRETCH, end, JSON.stringify(words))));
    if (found.length > FEW) return undefined;
    await yieldToOthers();
  }
  return found;
}

/** One JSON text crosses from SQLite far more quickly than thousands of rows. */
export async function seqsOf(db: Connection, sql: string, ...values: (string | number)[]): Promise<number[]> {
  const json = await db.read(() => db.value<string>(`SELECT json_group_array(seq) FROM (${sql})`, ...values));
  return JSON.parse(json ?? '[]');
}

async function queryFor(db: Connection, words: readonly string[]): Promise<string | undefined> {
  const own = [...new Set(words.flatMap(trigramsOf))].slice(0, MOST_TRIGRAMS.own);
  if (own.length) return own.map(quoted).join(' AND ');
  for (const word of words) {
    const starting = await trigramsStarting(db, word);
    // The word itself matches nothing, and keeps the query from being empty.
    if (starting) return [word, ...starting].map(quoted).join(' OR ');
  }
  return undefined;
}

function trigramsOf(word: string): string[] {
  const characters = [...word];
  return characters.slice(2).map((_, index) => characters.slice(index, index + 3).join(''));
}

/** The trigrams in the index that start with a word of one or two characters; undefined if there are many. */
async function trigramsStarting(db: Connection, word: string): Promise<string[] | undefined> {
  // The index gives these two for U+FFFD.
  if (/[\ufffe\uffff]/.test(word)) return undefined;
  const found: string[] = [];
  for (let from = word; found.length < MOST_TRIGRAMS.starting; await yieldToOthers()) {
    const next = await db.read(() =>
      db.value<string>('SELECT term FROM trigrams WHERE term >= ? LIMIT 1', from),
    );
    if (!next?.startsWith(word)) return found;
    found.push(next);
    from = `${next} `;
  }
  return undefined;
}

function quoted(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}
