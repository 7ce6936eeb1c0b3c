import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { STATES, type State } from '../message.js';
import { type Counts, NO_MESSAGES, type Span } from '../store.js';
import type { Connection } from './connection.js';
import { inState } from './listing.js';

/** In one query, so that a message whose state changes meanwhile counts once. */
export async function count(db: Connection, skipDelivered = false, enough = -1): Promise<Counts> {
  const states = STATES.filter((state) => !skipDelivered || state !== 'delivered');
  const sql = `SELECT value, (SELECT count(*) FROM (SELECT 1 FROM messages WHERE state = value LIMIT ?))
    FROM json_each(?)`;
  const rows = await db.read(() => db.rows<[State, number]>(sql, enough, JSON.stringify(states)));
  return { ...NO_MESSAGES, ...Object.fromEntries(rows) };
}

export async function countIn(db: Connection, spans: readonly Span[]): Promise<Counts[]> {
  const found: Counts[] = [];
  for (const { since, until } of spans) {
    const counts = { ...NO_MESSAGES };
    for (const state of STATES) {
      const { sql: where, values } = await inState(db, state);
      const sql = `SELECT count(*) FROM messages WHERE ${where} AND created_at >= ? AND created_at < ?`;
      counts[state] = (await db.read(() => db.value<number>(sql, ...values, since, until))) ?? 0;
      await yieldToOthers();
    }
    found.push(counts);
  }
  return found;
}
