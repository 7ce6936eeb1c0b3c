// The queries about marks. They have no index of their own, since they are seldom asked.
import { CHECKS, type Check, judgementOf } from '../marks.js';
import type { Stored } from '../message.js';
import type { Connection } from './connection.js';
import { COLUMNS, fromRow, lastSeq, type Row } from './rows.js';

const MARKED_BY = "CASE WHEN json_valid(hookpost) THEN json_extract(hookpost, '$.mark.by') END";

/** So many rows are looked through before other work gets its turn. */
const STRETCH = 2000;

export async function countHeld(db: Connection): Promise<Record<Check, number>> {
  const sql = `SELECT ${MARKED_BY}, count(*) FROM messages WHERE state = 'spam' GROUP BY 1`;
  const counts = new Map(await db.read(() => db.rows<[string, number]>(sql)));
  return Object.fromEntries(CHECKS.map((check) => [check, counts.get(check) ?? 0])) as Record<Check, number>;
}

export async function* judged(db: Connection): AsyncIterable<Stored> {
  const sql = `SELECT ${COLUMNS} FROM messages WHERE seq > ? AND seq <= ? AND (instr(hookpost, '"released":')
    OR (+state = 'spam' AND ${MARKED_BY} NOT IN (SELECT value FROM json_each(?)))) ORDER BY seq DESC`;
  const last = await lastSeq(db, 'messages');
  for (let end = last; end > 0; end -= STRETCH) {
    const rows = await db.readInTurn(() => db.rows<Row>(sql, end - STRETCH, end, JSON.stringify(CHECKS)));
    yield* rows.map(fromRow).filter(judgementOf);
  }
}
