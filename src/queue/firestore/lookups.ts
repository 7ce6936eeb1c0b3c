// The queries behind `status`, and a reading of all that is pending.
import type { CollectionReference, Query, Timestamp } from 'firebase-admin/firestore';
import { type Stored, stateOf } from '../message.js';
import type { Counts } from '../store.js';
import type { Connection } from './connection.js';
import { fromDocument, type Version } from './documents.js';

export async function count(
  connection: Connection,
  messages: CollectionReference,
  skipDelivered = false,
): Promise<Counts> {
  const countOf = (read: boolean, state?: string) => {
    const query = messages.where('read', '==', read);
    return connection.count(state ? query.where('hookpost.state', '==', state) : query);
  };
  const [unread, read, failed, unreadSpam, readSpam] = await Promise.all([
    countOf(false),
    skipDelivered ? 0 : countOf(true),
    countOf(false, 'failed'),
    countOf(false, 'spam'),
    countOf(true, 'spam'),
  ]);
  const pending = Math.max(unread - failed - unreadSpam, 0);
  return { pending, delivered: Math.max(read - readSpam, 0), failed, spam: unreadSpam + readSpam };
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

const isPending = (message: Stored) => stateOf(message) === 'pending';

/** Until a postman has met them, the index also holds messages that were marked read by hand. */
async function firstPending(connection: Connection, query: Query): Promise<Stored | undefined> {
  for await (const page of connection.pages(query, 1)) {
    const found = page.map(fromDocument).find(isPending);
    if (found) return found;
  }
  return undefined;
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
): AsyncIterable<Stored[]> {
  const unread = messages.where('read', '==', false);
  const seen = new Set<string>();
  let missing = await countPending(connection, unread, await connection.count(unread));
  for (const query of [messages.orderBy('dueAt'), unread]) {
    for await (const page of connection.pages(query)) {
      const fresh = page.filter(({ id }) => !seen.has(id)).map(fromDocument);
      const found = fresh.filter((message) => isPending(message) || message.damaged);
      for (const { id } of found) seen.add(id);
      missing -= found.filter(isPending).length;
      if (found.length) yield found;
      if (query === unread && missing <= 0) return;
    }
    if (missing <= 0) return;
  }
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
