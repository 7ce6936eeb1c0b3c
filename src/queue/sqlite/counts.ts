import { MINUTE } from '../../support/units/duration.js';
import { CHECKS, type Check } from '../marks.js';
import { STATES, type State } from '../message.js';
import type { Census, CensusOptions } from '../query.js';
import { type Counts, NO_MESSAGES, type Span, type Totals } from '../store.js';
import type { Connection } from './connection.js';
import { TO_HANDLE } from './listing.js';
import { MARKED_BY, UNROUTED } from './rows.js';

/** What a row of `tally` spans. In every time zone, a day begins with one. */
const QUARTER = 15 * MINUTE;

/** In one query, so that a message whose state changes meanwhile counts once. */
export async function count(db: Connection, skipDelivered = false, enough = -1): Promise<Counts> {
  const states = STATES.filter((state) => !skipDelivered || state !== 'delivered');
  const sql = `SELECT value, (SELECT count(*) FROM (SELECT 1 FROM messages WHERE state = value LIMIT ?))
    FROM json_each(?)`;
  const rows = await db.read(() => db.rows<[State, number]>(sql, enough, JSON.stringify(states)));
  return { ...NO_MESSAGES, ...Object.fromEntries(rows) };
}

export async function totals(db: Connection, enough: number): Promise<Totals> {
  const sql = `SELECT (SELECT count(*) FROM (SELECT 1 FROM messages LIMIT ?)),
    (SELECT count(*) FROM (SELECT 1 FROM messages INDEXED BY messages_to_handle WHERE ${TO_HANDLE} LIMIT ?))`;
  const [[all = 0, toHandle = 0] = []] = await db.read(() => db.rows<[number, number]>(sql, enough, enough));
  return { all, toHandle };
}

export function countIn(db: Connection, spans: readonly Span[]): Promise<Counts[]> {
  const sql = 'SELECT state, sum(count) FROM tally WHERE quarter >= ? AND quarter < ? GROUP BY state';
  const countsOf = ({ since, until }: Span) =>
    db.rows<[State, number]>(sql, since / QUARTER, until / QUARTER);
  return db.read(() => spans.map((span) => ({ ...NO_MESSAGES, ...Object.fromEntries(countsOf(span)) })));
}

export async function census(db: Connection, { plan }: CensusOptions = {}): Promise<Census> {
  const sql = "SELECT plan, count(*) FROM messages WHERE state = 'pending' GROUP BY plan";
  const byPlan = new Map<string | undefined, number>(await db.read(() => db.rows<[string, number]>(sql)));
  const pending = [...byPlan.values()].reduce((sum, each) => sum + each, 0);
  const outsidePlan = pending - (byPlan.get(plan) ?? 0);
  return {
    at: Date.now(),
    pending,
    outsidePlan,
    unrouted: byPlan.get(UNROUTED) ?? 0,
    cost: 0,
    isQuick: false,
  };
}

export async function countCaught(db: Connection): Promise<Record<Check, number>> {
  const sql = `SELECT ${MARKED_BY}, count(*) FROM messages WHERE state = 'spam' GROUP BY 1`;
  const counts = new Map(await db.read(() => db.rows<[string, number]>(sql)));
  return Object.fromEntries(CHECKS.map((check) => [check, counts.get(check) ?? 0])) as Record<Check, number>;
}
