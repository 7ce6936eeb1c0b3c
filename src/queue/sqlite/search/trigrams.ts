// What to ask the index, so that it gives every text with some words, and few others.
import type { Connection } from '../connection.js';

/** Of the words' own trigrams that are looked at, of those that are used, and of those that start with a short word. */
const MOST = { sampled: 40, used: 5, starting: 200 };
const SAMPLE = 200;
/** A trigram that more of the texts have than this slows a query down, and hardly narrows it. */
const COMMON = 0.5;

/** Undefined if the index is of no help. */
export async function queryFor(db: Connection, words: readonly string[]): Promise<string | undefined> {
  const own = [...new Set(words.flatMap(trigramsOf))].slice(0, MOST.sampled);
  if (own.length) return (await rarest(db, own)).map(quoted).join(' AND ');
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

/** Going by how far apart each one's first matches are. */
async function rarest(db: Connection, trigrams: string[]): Promise<string[]> {
  const sql = `SELECT count(*), max(rowid) - (SELECT min(seq) FROM texts) + 1
    FROM (SELECT rowid FROM search WHERE search MATCH ? LIMIT ${SAMPLE})`;
  const sampled: { trigram: string; share: number }[] = [];
  for (const trigram of trigrams) {
    const [[count = 0, among = 1] = []] = await db.readInTurn(() =>
      db.rows<[number, number]>(sql, quoted(trigram)),
    );
    sampled.push({ trigram, share: count < SAMPLE ? 0 : count / among });
  }
  sampled.sort((a, b) => a.share - b.share);
  const useful = sampled.filter(({ share }, index) => index === 0 || share < COMMON);
  return useful.slice(0, MOST.used).map(({ trigram }) => trigram);
}

/** The trigrams in the index that start with a word of one or two characters; undefined if there are many. */
async function trigramsStarting(db: Connection, word: string): Promise<string[] | undefined> {
  // The index has U+FFFD for each of these.
  if (/[\0\p{Cs}\ufffe\uffff]/u.test(word)) return undefined;
  const found: string[] = [];
  for (let from = word; found.length < MOST.starting; ) {
    const next = await db.readInTurn(() =>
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
