// Firestore cannot query for documents that lack a mark. It can count them, at one read for a thousand, and so
// find the spans of time that are worth reading.
import type { CollectionReference, Query } from 'firebase-admin/firestore';
import type { Span, Totals } from '../../store.js';
import type { Connection } from '../connection.js';
import { fromDocument } from '../documents.js';
import { newestFirst } from './spans.js';

/** Reading so many marked documents costs no more than finding a way around them. */
const FEW_MARKED = 8;
/** Nor does reading so many, among as many others. */
const SOME_MARKED = 30;

interface Tally {
  unmarked: number;
  marked: number;
}

const withMark = (query: Query) => query.where('hookpost.mark.as', 'in', ['handled', 'spam']);

export async function totals(connection: Connection, messages: Query): Promise<Totals> {
  const [all, marked] = await Promise.all([connection.count(messages), connection.count(withMark(messages))]);
  return { all, toHandle: Math.max(all - marked, 0) };
}

/** The newest first. */
export async function* spansToHandle(
  connection: Connection,
  messages: CollectionReference,
  query: Query,
  whole: Partial<Span>,
): AsyncIterable<Partial<Span>> {
  async function tally(span: Partial<Span>): Promise<Tally> {
    const countOf = (some: Query) => connection.count(newestFirst(some, span));
    // The marked come first, so that spam that arrives in between hides no other message.
    const marked = await countOf(withMark(query));
    return { marked, unmarked: (await countOf(query)) - marked };
  }

  async function* split(span: Span, { marked, unmarked }: Tally): AsyncIterable<Span> {
    if (unmarked <= 0) return;
    const middle = Math.floor((span.since + span.until) / 2);
    const isWorthReading = marked <= FEW_MARKED || marked <= Math.min(unmarked, SOME_MARKED);
    if (isWorthReading || middle === span.since) return yield span;
    const [late, early] = [
      { ...span, since: middle },
      { ...span, until: middle },
    ];
    const inLate = await tally(late);
    yield* split(late, inLate);
    yield* split(early, { marked: marked - inLate.marked, unmarked: unmarked - inLate.unmarked });
  }

  const found = await tally(whole);
  if (found.unmarked <= 0) return;
  if (found.marked <= FEW_MARKED) return yield whole;
  const [newest] = await connection.docs(newestFirst(query, whole).limit(1));
  // From the other end, only the index of all documents is at hand.
  const [oldest] = await connection.docs(newestFirst(messages, whole).limitToLast(1));
  if (!oldest || !newest) return;
  yield* split({ since: fromDocument(oldest).createdAt, until: fromDocument(newest).createdAt + 1 }, found);
}
