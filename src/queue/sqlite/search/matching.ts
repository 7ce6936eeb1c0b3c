// Which rows have a search's words. The index knows only which trigrams a text has; the text itself decides.
import type { Condition, Connection } from '../connection.js';
import { LIMIT, lastSeq } from '../rows.js';
import { queryFor } from './trigrams.js';

/** With more matches than this, going through the list finds a page of them sooner. */
const FEW = 5000;
/** So many rows are searched before other work gets its turn. */
const STRETCH = 50_000;

/** Any more are left to the caller's own check. */
const MOST_WORDS = 10;

/** In the first line, or as the whole of another. */
const HAS_WORD = `(instr(texts.text, ?) BETWEEN 1 AND instr(texts.text, char(10)) OR instr(texts.text, ?))`;

function textHas(words: readonly string[]): Condition {
  const used = words.slice(0, MOST_WORDS);
  return {
    sql: used.map(() => HAS_WORD).join(' AND '),
    values: used.flatMap((word) => [word, `\n${word}\n`]),
  };
}

/** For a row of `messages`. One that is not indexed yet may have any word. */
export function mayHaveWords(words: readonly string[]): Condition {
  const { sql, values } = textHas(words);
  const indexed = `SELECT 1 FROM texts WHERE texts.seq = messages.seq AND ${sql}`;
  return { sql: `(+messages.seq IN to_index OR EXISTS (${indexed}))`, values };
}

/** The rows that may have the words; undefined if those are many, or the index cannot tell. */
export async function fewMatches(db: Connection, words: readonly string[]): Promise<number[] | undefined> {
  // These come first, so that a message that is indexed meanwhile is found twice rather than never.
  const found = await unindexed(db);
  const query = found.length > FEW ? undefined : await queryFor(db, words);
  if (query === undefined) return undefined;

  const hasWords = textHas(words);
  const sql = `SELECT seq FROM search CROSS JOIN texts ON seq = search.rowid
    WHERE search MATCH ? AND search.rowid > CAST(? AS INTEGER) AND search.rowid <= CAST(? AS INTEGER)
      AND ${hasWords.sql} LIMIT ${FEW + 1}`;
  const first = (await db.read(() => db.value<number | null>('SELECT min(seq) FROM texts'))) ?? 0;
  for (let end = await lastSeq(db, 'texts'); end >= first; end -= STRETCH) {
    found.push(...(await seqsOf(db, sql, query, end - STRETCH, end, ...hasWords.values)));
    if (found.length > FEW) return undefined;
  }
  // Another process may have had the index start over meanwhile.
  const late = await unindexed(db);
  return late.length > FEW ? undefined : [...found, ...late];
}

function unindexed(db: Connection): Promise<number[]> {
  return seqsOf(db, `SELECT seq FROM to_index ${LIMIT}`, FEW + 1);
}

/** One JSON text crosses from SQLite far more quickly than thousands of rows. */
export async function seqsOf(db: Connection, sql: string, ...values: (string | number)[]): Promise<number[]> {
  const json = await db.readInTurn(() =>
    db.value<string>(`SELECT json_group_array(seq) FROM (${sql})`, ...values),
  );
  return JSON.parse(json ?? '[]');
}
