// Counts and reads the pending messages. No query finds a missing field, so one that a server wrote without
// `dueAt` shows only in a count: the unread, less the failed and the spam.
import type { CollectionReference, Query, Timestamp } from 'firebase-admin/firestore';
import { type Stored, stateOf } from '../../message.js';
import type { Census, CensusOptions } from '../../query.js';
import type { Connection } from '../connection.js';
import { fromDocument, type Version } from '../documents.js';

/** A count is billed as a read for each so many documents. */
const COUNTED_FOR_A_READ = 1000;

const isPending = (message: Stored) => stateOf(message) === 'pending';

/** Takes one read when nothing is unread, and two when nothing is pending. */
export async function census(
  connection: Connection,
  messages: CollectionReference,
  { plan, few = 0, isQuick = false }: CensusOptions = {},
): Promise<Census> {
  const unread = messages.where('read', '==', false);
  const { count, at } = await connection.countNow(isQuick ? messages.orderBy('dueAt') : unread);
  const pending = isQuick ? count : await countPending(connection, unread, count, at);
  const cost = 2 * Math.floor((count - pending) / COUNTED_FOR_A_READ);
  const whole = {
    at: at.toMillis(),
    instant: at,
    isQuick,
    pending,
    cost,
    outsidePlan: pending,
    unrouted: pending,
  };
  if (plan === undefined || pending <= few) return whole;

  const tracked = unread.where('hookpost.state', '==', 'pending');
  const countOf = (query: Query) => connection.count(query, at);
  const outsidePlan = Math.max(pending - (await countOf(tracked.where('hookpost.plan', '==', plan))), 0);
  if (!outsidePlan) return { ...whole, outsidePlan, unrouted: 0 };
  // A message that `retry` revived is tracked, and has no plan.
  const routed = (await countOf(tracked)) - (await countOf(tracked.where('hookpost.plan', '==', null)));
  return { ...whole, outsidePlan, unrouted: pending - routed };
}

/** Of `all` unread documents, how many are neither failed nor spam. With `at`, as things stood at that time. */
export async function countPending(
  connection: Connection,
  unread: Query,
  all: number,
  at?: Timestamp,
): Promise<number> {
  if (!all) return 0;
  return all - (await connection.count(unread.where('hookpost.state', 'in', ['failed', 'spam']), at));
}

/** By `dueAt`, which spares the failed and spam. Those are read too only if that leaves some unaccounted for. */
export async function* pending(
  connection: Connection,
  messages: CollectionReference,
  given?: Census,
  expected = Infinity,
): AsyncIterable<Stored> {
  const counted = given ?? (await census(connection, messages));
  // As of the count, or a message that is delivered meanwhile would be sought among all the spam.
  const at = counted.instant as Timestamp;
  let missing = counted.pending;
  for await (const page of connection.pages(messages.orderBy('dueAt'), Math.min(missing + 1, expected), at)) {
    const found = page.map(fromDocument);
    missing -= counted.isQuick ? found.length : found.filter(isPending).length;
    yield* found;
  }
  if (missing <= 0) return;
  for await (const page of connection.pages(messages.where('read', '==', false), missing, at)) {
    const withoutDueTime = page.filter((document) => document.get('dueAt') === undefined);
    const found = withoutDueTime.map(fromDocument).filter(isPending);
    missing -= found.length;
    yield* found;
    if (missing <= 0) return;
  }
}

export async function oldestPending(
  connection: Connection,
  messages: CollectionReference,
): Promise<number | undefined> {
  const [routed, earliestDue, undated] = await Promise.all([
    firstPending(connection, messages.where('hookpost.state', '==', 'pending').orderBy('createdAt')),
    firstPending(connection, messages.orderBy('dueAt')),
    undatedUnread(connection, messages),
  ]);
  const found = [routed, earliestDue, ...undated.filter(isPending)];
  const times = found.flatMap((message) => message?.createdAt ?? []);
  return times.length ? times.reduce((a, b) => Math.min(a, b)) : undefined;
}

/** Until a postman has met them, the index also holds messages that were marked read by hand. */
async function firstPending(connection: Connection, query: Query): Promise<Stored | undefined> {
  for await (const page of connection.pages(query, 1)) {
    const found = page.map(fromDocument).find(isPending);
    if (found) return found;
  }
  return undefined;
}

/** Until a postman has seen it, a document without `createdAt` is in no sorted result. */
export async function undatedUnread(
  connection: Connection,
  messages: CollectionReference,
): Promise<Stored[]> {
  const unread = messages.where('read', '==', false);
  const dated = unread.where('createdAt', '>=', new Date('0001-01-02')).orderBy('createdAt', 'desc');
  const [all, withTime] = await Promise.all([connection.count(unread), connection.count(dated)]);
  const found: Stored[] = [];
  if (all <= withTime) return found;
  for await (const page of connection.pages(unread)) {
    found.push(...page.map(fromDocument).filter(({ version }) => !(version as Version).dated));
    if (found.length >= all - withTime) break;
  }
  return found;
}
