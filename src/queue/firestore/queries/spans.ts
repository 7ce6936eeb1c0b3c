// Queries and counts over spans of `createdAt`.
import { type Query, Timestamp } from 'firebase-admin/firestore';
import type { Counts, Span } from '../../store.js';
import type { Connection } from '../connection.js';
import { lacksIndex } from '../errors.js';
import { countPending } from './pending.js';

/** What a Firestore time can be. */
const [EARLIEST, LATEST] = [Date.parse('0001-01-01'), Date.parse('9999-12-31')];

/** Counting goes in this order too, since the composite indexes have no other. */
export function newestFirst(query: Query, { since = EARLIEST, until = LATEST }: Partial<Span>): Query {
  const time = (ms: number) => Timestamp.fromMillis(Math.min(Math.max(ms, EARLIEST), LATEST));
  return query
    .where('createdAt', '>=', time(since))
    .where('createdAt', '<', time(until))
    .orderBy('createdAt', 'desc');
}

export async function countIn(
  connection: Connection,
  messages: Query,
  spans: readonly Span[],
): Promise<Counts[]> {
  const inState = (state: string) =>
    countEach(connection, messages.where('hookpost.state', '==', state), spans);
  const [all, delivered, failed, spam] = await Promise.all([
    countEach(connection, messages, spans),
    inState('delivered'),
    inState('failed'),
    inState('spam'),
  ]);
  return Promise.all(
    spans.map(async (span, index) => {
      const ended = { delivered: delivered[index] ?? 0, failed: failed[index] ?? 0, spam: spam[index] ?? 0 };
      const others = Math.max((all[index] ?? 0) - ended.delivered - ended.failed - ended.spam, 0);
      // The others are pending, unless they were marked read by hand.
      const pending = others && Math.min(others, await mostPending(connection, messages, span));
      return { ...ended, pending, delivered: ended.delivered + others - pending };
    }),
  );
}

/** Where its index has not been deployed, any number may be. */
async function mostPending(connection: Connection, messages: Query, span: Span): Promise<number> {
  const unread = newestFirst(messages.where('read', '==', false), span);
  try {
    return Math.max(await countPending(connection, unread, await connection.count(unread)), 0);
  } catch (error) {
    if (lacksIndex(error)) return Infinity;
    throw error;
  }
}

/** Each count is a read. Counting by halves spares those of the spans that have nothing. */
async function countEach(
  connection: Connection,
  query: Query,
  spans: readonly Span[],
  known?: number,
): Promise<number[]> {
  const countOf = (some: readonly Span[]) =>
    connection.count(newestFirst(query, { since: some[0]?.since, until: some.at(-1)?.until }));
  const total = known ?? (await countOf(spans));
  if (!total || spans.length < 2) return spans.map(() => total);
  const [early, late] = [spans.slice(0, spans.length / 2), spans.slice(spans.length / 2)];
  const inEarly = await countOf(early);
  const halves = await Promise.all([
    countEach(connection, query, early, inEarly),
    countEach(connection, query, late, Math.max(total - inEarly, 0)),
  ]);
  return halves.flat();
}
