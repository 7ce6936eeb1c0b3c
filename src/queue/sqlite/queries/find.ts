// Answers a query, a page at a time.
import { CHECKS, judgementOf } from '../../marks.js';
import { type ByDueTime, type Found, type InAnyOrder, placed, type Query } from '../../query.js';
import { searchedIds } from '../../search.js';
import type { Connection } from '../connection.js';
import {
  COLUMNS,
  fromRow,
  LIMIT,
  lastSeq,
  MARKED_BY,
  PAGE,
  type Row,
  trackedField,
  UNROUTED,
  type Version,
} from '../rows.js';
import { newestFirst } from './listing.js';
import { pendingPlans } from './plans.js';

/** So many rows are looked through for a judgement before other work gets its turn. */
const STRETCH = 2000;

const REASON = trackedField('reason');
const SPAM_WITH_FILES =
  "state = 'spam' AND plan = '' AND EXISTS (SELECT 1 FROM files WHERE message_id = messages.id)";

export function find(db: Connection, query: Query): AsyncIterable<Found> {
  switch (query.order) {
    case 'newest':
      return newestFirst(db, query, query.expected);
    case 'due':
      return inLine(db, query, query.expected);
    case 'judged':
      return judged(db);
    case 'spam-with-files':
      return oldestFirst(db, SPAM_WITH_FILES);
    case 'any':
      return inAnyOrder(db, query);
  }
}

async function* inLine(db: Connection, { destination, dueBy, after }: ByDueTime, expected = PAGE) {
  const sql = `SELECT due.due_at, ${COLUMNS} FROM due JOIN messages USING (seq)
    WHERE destination = ? AND due.due_at <= ?
      AND (due.due_at, due.seq) > (?, coalesce((SELECT seq FROM messages WHERE id = ?), 0))
    ORDER BY due.due_at, due.seq ${LIMIT}`;
  let last = after ?? { dueAt: Number.MIN_SAFE_INTEGER, id: '' };
  for (let size = expected; ; size = Math.min(size * 2, PAGE)) {
    const values = [destination, dueBy ?? Number.MAX_SAFE_INTEGER, last.dueAt, last.id, size];
    const rows = await db.read(() => db.rows<[number, ...Row]>(sql, ...values));
    for (const [dueAt, ...row] of rows) {
      const message = fromRow(row);
      last = { dueAt, id: message.id };
      yield placed(message, destination, dueAt);
    }
    if (rows.length < size) return;
  }
}

/** Judgements have no index, since they are seldom asked for. */
async function* judged(db: Connection) {
  const sql = `SELECT ${COLUMNS} FROM messages WHERE seq > ? AND seq <= ? AND (instr(hookpost, '"released":')
    OR (+state = 'spam' AND ${MARKED_BY} NOT IN (SELECT value FROM json_each(?)))) ORDER BY seq DESC`;
  for (let end = await lastSeq(db, 'messages'); end > 0; end -= STRETCH) {
    const rows = await db.readInTurn(() => db.rows<Row>(sql, end - STRETCH, end, JSON.stringify(CHECKS)));
    yield* rows.map(fromRow).filter(judgementOf);
  }
}

async function* inAnyOrder(db: Connection, query: InAnyOrder) {
  const { uid, reasons } = query;
  for await (const message of candidatesFor(db, query)) {
    const hasReason = !reasons || reasons.includes(message.hookpost?.reason ?? '');
    if (hasReason && (uid === undefined || message.uid === uid)) yield message;
  }
}

function candidatesFor(db: Connection, { state, unrouted, reasons, uid }: InAnyOrder) {
  if (state === 'pending') return pending(db, unrouted);
  if (reasons) {
    const where = `state = 'failed' AND plan = '' AND ${REASON} IN (SELECT value FROM json_each(?))`;
    return oldestFirst(db, where, JSON.stringify(reasons));
  }
  const words = searchedIds({ uid });
  return state || words.length ? newestFirst(db, { state, words }) : oldestFirst(db, 'TRUE');
}

/** Messages that arrive meanwhile are left to the next reading, so that steady intake cannot prolong this one. */
async function* pending(db: Connection, unroutedOnly = false) {
  const last = await lastSeq(db, 'messages');
  // The unrouted come last, or those that the reader routes would be met again.
  for (const plan of unroutedOnly ? [UNROUTED] : (await pendingPlans(db)).toReversed())
    yield* oldestFirst(db, "state = 'pending' AND plan = ? AND +seq <= ?", plan, last);
  if (unroutedOnly) return;
  const sql = `SELECT ${COLUMNS} FROM messages WHERE seq IN (SELECT seq FROM due) AND +state != 'pending'`;
  const markedReadByHand = await db.read(() => db.rows<Row>(sql));
  yield* markedReadByHand.map(fromRow);
}

async function* oldestFirst(db: Connection, where: string, ...values: (string | number)[]) {
  const sql = `SELECT ${COLUMNS} FROM messages WHERE ${where} AND (created_at, seq) > (?, ?)
    ORDER BY created_at, seq LIMIT ${PAGE}`;
  for (let cursor = [Number.MIN_SAFE_INTEGER, 0]; ; ) {
    const page = (await db.read(() => db.rows<Row>(sql, ...values, ...cursor))).map(fromRow);
    yield* page;
    const last = page[PAGE - 1];
    if (!last) return;
    cursor = [last.createdAt, (last.version as Version).seq];
  }
}
