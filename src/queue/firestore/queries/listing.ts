// Messages, newest first, for about as many reads as are taken. This needs the composite indexes.
import type { CollectionReference, Query } from 'firebase-admin/firestore';
import { isDocumentId, type State, type Stored, stateOf } from '../../message.js';
import type { Filter, Position } from '../../query.js';
import { typesIn, type Wanted } from '../../search.js';
import type { Connection } from '../connection.js';
import { fromDocument, type Version } from '../documents.js';
import { lacksIndex } from '../errors.js';
import { census, pending, undatedUnread } from './pending.js';
import { newestFirst } from './spans.js';
import { spansToHandle } from './to-handle.js';

/** So many pending messages are read at once and sorted here, to spare reading the failed and the spam among them. */
const FEW_PENDING = 100;
/** Firestore takes 100 conditions and orders in a query, with each `in` multiplied out. Those to handle need 8 a type. */
const MOST_TYPES = 12;

export async function* list(
  connection: Connection,
  messages: CollectionReference,
  filter: Filter & Wanted,
  expected?: number,
): AsyncIterable<Stored> {
  const { state } = filter;
  const few = state === 'pending' ? await fewPending(connection, messages) : undefined;
  if (few) return yield* few.filter((message) => isWithin(message, filter)).sort(byNewest);

  const mayBeUndated = !state || state === 'pending';
  const undated = mayBeUndated ? await undatedUnread(connection, messages) : [];
  const waiting = undated.filter((message) => isWithin(message, filter)).sort(byNewest);
  for await (const message of withAnyIndexes(connection, messages, filter, expected)) {
    if (!(message.version as Version).dated) continue;
    while (waiting[0] && byNewest(waiting[0], message) < 0) yield* waiting.splice(0, 1);
    yield message;
  }
  yield* waiting;
}

async function fewPending(connection: Connection, messages: CollectionReference) {
  const counted = await census(connection, messages);
  if (counted.pending > FEW_PENDING) return undefined;
  const found: Stored[] = [];
  if (counted.pending)
    for await (const message of pending(connection, messages, counted)) found.push(message);
  return found;
}

function byNewest(a: Position, b: Position): number {
  return b.createdAt - a.createdAt || Buffer.compare(Buffer.from(b.id), Buffer.from(a.id));
}

function isWithin(
  message: Stored,
  { state, since = -Infinity, until = Infinity, after }: Filter & Wanted,
): boolean {
  if (state && stateOf(message) !== state) return false;
  return message.createdAt >= since && message.createdAt < until && (!after || byNewest(after, message) < 0);
}

/** An owner may not have deployed the indexes for `type` and `toHandle`. Doing without them only costs reads. */
async function* withAnyIndexes(
  connection: Connection,
  messages: CollectionReference,
  filter: Filter & Wanted,
  expected: number | undefined,
): AsyncIterable<Stored> {
  let { after } = filter;
  try {
    for await (const message of dated(connection, messages, filter, expected)) {
      after = message;
      yield message;
    }
  } catch (error) {
    if (!lacksIndex(error) || !(filter.type || filter.toHandle)) throw error;
    yield* dated(connection, messages, { ...filter, after, type: undefined, toHandle: false }, expected);
  }
}

async function* dated(
  connection: Connection,
  messages: CollectionReference,
  filter: Filter & Wanted,
  expected: number | undefined,
): AsyncIterable<Stored> {
  const { state, since, until = Infinity, after, toHandle } = filter;
  const query = inState(ofTypes(messages, typesIn(filter)), state);
  const whole = { since, until: Math.min(until, (after?.createdAt ?? Infinity) + 1) };
  // Firestore's times are finer than a millisecond, so only the document itself tells where it stands.
  const previous = after && (await datedDocument(connection, messages, after));
  for await (const span of toHandle && !state ? spansToHandle(connection, messages, query, whole) : [whole]) {
    const sorted = newestFirst(query, span);
    const isInSpan = previous && (span.until ?? Infinity) > after.createdAt;
    const rest = isInSpan ? sorted.startAfter(previous) : sorted;
    for await (const page of connection.pages(rest, expected)) yield* page.map(fromDocument);
  }
}

function ofTypes(query: Query, types: readonly string[] = []): Query {
  return types.length && types.length <= MOST_TYPES ? query.where('type', 'in', types) : query;
}

function inState(query: Query, state: State | undefined): Query {
  if (state === 'failed' || state === 'spam') return query.where('hookpost.state', '==', state);
  return state ? query.where('read', '==', state === 'delivered') : query;
}

async function datedDocument(
  connection: Connection,
  messages: CollectionReference,
  { id, createdAt }: Position,
) {
  if (!isDocumentId(id)) return undefined;
  const snapshot = await connection.call(() => messages.doc(id).get());
  const message = snapshot.exists ? fromDocument(snapshot) : undefined;
  return message?.createdAt === createdAt && (message.version as Version).dated ? snapshot : undefined;
}
