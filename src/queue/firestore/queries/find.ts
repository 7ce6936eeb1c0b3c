// Answers a query, for about as many reads as are taken. Only the order `newest` needs composite indexes.
import { type CollectionReference, FieldPath, type Timestamp } from 'firebase-admin/firestore';
import { inBatches } from '../../../support/async/batches.js';
import { judgementOf } from '../../marks.js';
import { type ByDueTime, type Found, type InAnyOrder, placed, type Query } from '../../query.js';
import type { Connection } from '../connection.js';
import { fromDocument } from '../documents.js';
import { list } from './listing.js';
import { pending } from './pending.js';
import { newestFirst } from './spans.js';

/** Firestore takes so many values for `in`. */
const MOST_VALUES = 30;

export async function* find(
  connection: Connection,
  messages: CollectionReference,
  query: Query,
): AsyncIterable<Found> {
  const { expected } = query;
  if (query.order === 'due') return yield* inLine(connection, messages, query, expected);
  if (query.order === 'judged') return yield* judged(connection, messages);
  if (query.order === 'spam-with-files') return yield* spamWithFiles(connection, messages, expected);
  if (query.order === 'any') return yield* inAnyOrder(connection, messages, query, expected);
  if (!query.asOf) return yield* list(connection, messages, query, expected);
  const instant = query.asOf.instant as Timestamp;
  for await (const page of connection.pages(newestFirst(messages, query), expected, instant))
    yield* page.map(fromDocument);
}

async function* inLine(
  connection: Connection,
  messages: CollectionReference,
  { destination, dueBy = Number.MAX_SAFE_INTEGER, after }: ByDueTime,
  expected: number | undefined,
) {
  const due = new FieldPath('hookpost', 'due', destination);
  const ordered = messages.where(due, '<=', dueBy).orderBy(due).orderBy(FieldPath.documentId());
  const rest = after ? ordered.startAfter(after.dueAt, after.id) : ordered;
  for await (const page of connection.pages(rest, expected))
    yield* page.map((document) => placed(fromDocument(document), destination, document.get(due)));
}

/** A release from before `judgedAt` could mark only what it had posted, and those follow in no order. */
async function* judged(connection: Connection, messages: CollectionReference) {
  for await (const page of connection.pages(messages.orderBy('hookpost.judgedAt', 'desc')))
    yield* page.map(fromDocument).filter(judgementOf);

  const postedSpam = messages.where('read', '==', true).where('hookpost.state', '==', 'spam');
  for await (const page of connection.pages(postedSpam)) {
    const undated = page.filter((document) => document.get('hookpost.judgedAt') === undefined);
    yield* undated.map(fromDocument).filter(judgementOf);
  }
}

/** A release from before `spamFilesAt` did not note its spam here, so that keeps its files. */
async function* spamWithFiles(
  connection: Connection,
  messages: CollectionReference,
  expected: number | undefined,
) {
  for await (const page of connection.pages(messages.orderBy('hookpost.spamFilesAt'), expected))
    yield* page.map(fromDocument);
}

async function* inAnyOrder(
  connection: Connection,
  messages: CollectionReference,
  { state, asOf, reasons, uid }: InAnyOrder,
  expected: number | undefined,
) {
  if (state === 'pending') {
    for await (const message of pending(connection, messages, asOf, expected))
      if (uid === undefined || message.uid === uid) yield message;
    return;
  }
  const ofSender = uid === undefined ? messages : messages.where('uid', '==', uid);
  const inState = state ? ofSender.where('hookpost.state', '==', state) : ofSender;
  if (!reasons) for await (const page of connection.pages(inState)) yield* page.map(fromDocument);
  for await (const some of inBatches(reasons ?? [], MOST_VALUES)) {
    for await (const page of connection.pages(inState.where('hookpost.reason', 'in', some)))
      yield* page.map(fromDocument);
  }
}
