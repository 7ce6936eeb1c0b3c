// Messages, newest first. No query here goes through more than a stretch of rows, since it blocks the process.
import type { State, Stored } from '../../message.js';
import type { Filter } from '../../query.js';
import { typesIn, type Wanted } from '../../search.js';
import type { Condition, Connection } from '../connection.js';
import { COLUMNS, fromRow, LIMIT, PAGE, type Row, TO_HANDLE, TYPE, type Version } from '../rows.js';
import { fewMatches, mayHaveWords, seqsOf } from '../search/matching.js';
import { pendingPlans } from './plans.js';

const STRETCH = 2000;
/** Indexes are compared by their number of rows, up to this. */
const MANY = 20_000;

/** A condition whose rows an index has in order of time. */
interface Indexed extends Condition {
  index: string;
}

type Key = [createdAt: number, seq: number];

interface Range {
  since: number;
  before: Key;
}

const IN_RANGE = 'created_at >= ? AND (created_at, seq) < (?, ?)';
const NEWEST_FIRST = 'ORDER BY created_at DESC, seq DESC';

export async function* newestFirst(
  db: Connection,
  filter: Filter & Wanted,
  expected = PAGE,
): AsyncIterable<Stored> {
  const { words = [] } = filter;
  const size = Math.min(expected, PAGE);
  const range = await rangeOf(db, filter);
  const matches = words.length ? await fewMatches(db, words) : undefined;
  if (matches) return yield* among(db, matches, filter.state, range, size);

  const indexed = await indexedConditions(db, filter);
  const walked = await narrowest(db, indexed, range);
  const others: Condition[] = indexed.filter((each) => each !== walked);
  if (words.length) others.push(mayHaveWords(words));
  yield* walk(db, walked, others, range, size);
}

async function rangeOf(db: Connection, filter: Filter): Promise<Range> {
  const { since = Number.MIN_SAFE_INTEGER, until = Number.MAX_SAFE_INTEGER, after } = filter;
  if (!after || after.createdAt >= until) return { since, before: [until, 0] };
  // With its time, so that a made-up position does not show whether some message has that id.
  const sql = 'SELECT seq FROM messages WHERE id = ? AND created_at = ?';
  const seq = await db.readInTurn(() => db.value<number>(sql, after.id, after.createdAt));
  return { since, before: [after.createdAt, seq ?? Number.MAX_SAFE_INTEGER] };
}

/** Only pending messages have a plan. Naming the plans lets the index of states give the order of time too. */
async function inState(db: Connection, state: State): Promise<Indexed> {
  const index = 'messages_by_state';
  if (state !== 'pending') return { index, sql: "state = ? AND plan = ''", values: [state] };
  const plans = JSON.stringify(await pendingPlans(db));
  return { index, sql: "state = 'pending' AND plan IN (SELECT value FROM json_each(?))", values: [plans] };
}

async function indexedConditions(db: Connection, wanted: Wanted): Promise<Indexed[]> {
  const { state, toHandle } = wanted;
  const types = typesIn(wanted);
  const conditions: Indexed[] = [];
  if (types)
    conditions.push({
      index: 'messages_by_type',
      sql: `${TYPE} IN (${types.map(() => '?')})`,
      values: [...types],
    });
  if (toHandle) conditions.push({ index: 'messages_to_handle', sql: TO_HANDLE, values: [] });
  if (state) conditions.push(await inState(db, state));
  return conditions;
}

async function narrowest(db: Connection, conditions: Indexed[], { since, before }: Range): Promise<Indexed> {
  let best = conditions[0] ?? { index: 'messages_by_time', sql: 'TRUE', values: [] };
  let fewest = MANY;
  for (const condition of conditions.length > 1 ? conditions : []) {
    const sql = `SELECT count(*) FROM (SELECT 1 ${rowsOf(condition)} LIMIT ${MANY})`;
    const count =
      (await db.readInTurn(() => db.value<number>(sql, ...condition.values, since, ...before))) ?? 0;
    if (count < fewest) [best, fewest] = [condition, count];
  }
  return best;
}

function rowsOf({ index, sql }: Indexed): string {
  return `FROM messages INDEXED BY ${index} WHERE ${sql} AND ${IN_RANGE}`;
}

async function* walk(db: Connection, walked: Indexed, others: Condition[], range: Range, size: number) {
  const endSql = `SELECT created_at, seq ${rowsOf(walked)} ${NEWEST_FIRST} LIMIT 1 OFFSET ${STRETCH}`;
  const pageSql = `SELECT ${COLUMNS} ${rowsOf(walked)} AND (created_at > ? OR seq >= ?)
    ${others.map(({ sql }) => `AND ${sql}`).join(' ')} ${NEWEST_FIRST} ${LIMIT}`;
  const otherValues = others.flatMap(({ values }) => values);

  for (let before: Key | undefined = range.before; before; ) {
    const start: Key = before;
    const [end] = await db.readInTurn(() => db.rows<Key>(endSql, ...walked.values, range.since, ...start));
    const [since, seq] = end ?? [range.since, 0];
    const values = [...walked.values, since, ...start, since, seq, ...otherValues, size];
    const page = (await db.readInTurn(() => db.rows<Row>(pageSql, ...values))).map(fromRow);
    yield* page;
    const last = page[size - 1];
    before = last ? [last.createdAt, (last.version as Version).seq] : end;
  }
}

async function* among(db: Connection, seqs: number[], state: State | undefined, range: Range, size: number) {
  const rows = 'FROM messages NOT INDEXED WHERE seq IN (SELECT value FROM json_each(?))';
  const sql = `SELECT seq ${rows} AND ${IN_RANGE} AND ? IN ('', state) ${NEWEST_FIRST}`;
  const sorted = await seqsOf(db, sql, JSON.stringify(seqs), range.since, ...range.before, state ?? '');
  for (let done = 0; done < sorted.length; done += size) {
    const page = JSON.stringify(sorted.slice(done, done + size));
    yield* (await db.readInTurn(() => db.rows<Row>(`SELECT ${COLUMNS} ${rows} ${NEWEST_FIRST}`, page))).map(
      fromRow,
    );
  }
}
