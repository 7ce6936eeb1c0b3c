import { MINUTE } from '../../../support/units/duration.js';
import { CHECKS, type Check } from '../../marks.js';
import { STATES, type State } from '../../message.js';
import type { Census, CensusOptions } from '../../query.js';
import { type CountOptions, type Counts, NO_MESSAGES, type Span, type Totals } from '../../store.js';
import type { Connection } from '../connection.js';
import { LIMIT, MARKED_BY, TO_HANDLE, TYPE, UNROUTED } from '../rows.js';

/** What a row of `tally` spans. In every time zone, a day begins with one. */
const QUARTER = 15 * MINUTE;

const OF_TYPE = `messages WHERE ${TYPE} = ?`;
const IS_HANDLED = `(instr(coalesce(hookpost, ''), '"as":"handled"') > 0)`;

const countUpTo = (rows: string) => `(SELECT count(*) FROM (SELECT 1 FROM ${rows} ${LIMIT}))`;

/**
 * With this index, a type's counts read no row. It slows every write, and so is no step of the schema. A file that
 * cannot take it now gives the same counts without it.
 */
export async function prepareCountsByType(db: Connection): Promise<void> {
  if (await db.read(() => db.value("SELECT 1 FROM sqlite_master WHERE name = 'messages_of_type'"))) return;
  const sql = `CREATE INDEX IF NOT EXISTS messages_of_type ON messages (${TYPE}, state, ${IS_HANDLED}, created_at)`;
  await db.write(() => db.run(sql)).catch(() => {});
}

/** In one query, so that a message whose state changes meanwhile counts once. */
export async function count(
  db: Connection,
  { skipDelivered, enough = -1, type }: CountOptions = {},
): Promise<Counts> {
  const states = STATES.filter((state) => !skipDelivered || state !== 'delivered');
  const inState = type === undefined ? 'messages WHERE state = value' : `${OF_TYPE} AND state = value`;
  const sql = `SELECT value, ${countUpTo(inState)} FROM json_each(?)`;
  const values = [type ?? [], enough, JSON.stringify(states)].flat();
  return countsOf(await db.read(() => db.rows<[State, number]>(sql, ...values)));
}

export async function totals(db: Connection, enough: number, type?: string): Promise<Totals> {
  const selections =
    type === undefined
      ? ['messages', `messages INDEXED BY messages_to_handle WHERE ${TO_HANDLE}`]
      : [OF_TYPE, `${OF_TYPE} AND state IN ('pending', 'delivered', 'failed') AND ${IS_HANDLED} = 0`];
  const sql = `SELECT ${selections.map(countUpTo).join(', ')}`;
  const values = [type ?? [], enough].flat();
  const [[all = 0, toHandle = 0] = []] = await db.read(() => db.rows<number[]>(sql, ...values, ...values));
  return { all, toHandle };
}

export async function countIn(db: Connection, spans: readonly Span[], type?: string): Promise<Counts[]> {
  if (type !== undefined) return countTypeIn(db, spans, type);
  const sql = 'SELECT state, sum(count) FROM tally WHERE quarter >= ? AND quarter < ? GROUP BY state';
  return db.read(() =>
    spans.map(({ since, until }) =>
      countsOf(db.rows<[State, number]>(sql, since / QUARTER, until / QUARTER)),
    ),
  );
}

/** No tally has the types, so this counts in their index. Other work gets its turn after each span. */
async function countTypeIn(db: Connection, spans: readonly Span[], type: string): Promise<Counts[]> {
  const sql = `SELECT value, (SELECT count(*) FROM ${OF_TYPE} AND state = value AND ${IS_HANDLED} IN (0, 1)
    AND created_at >= ? AND created_at < ?) FROM json_each('${JSON.stringify(STATES)}')`;
  const found: Counts[] = [];
  for (const { since, until } of spans)
    found.push(countsOf(await db.readInTurn(() => db.rows<[State, number]>(sql, type, since, until))));
  return found;
}

function countsOf(rows: [State, number][]): Counts {
  return { ...NO_MESSAGES, ...Object.fromEntries(rows) };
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
