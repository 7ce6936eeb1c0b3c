import type { CollectionReference, Query, QuerySnapshot } from 'firebase-admin/firestore';
import { WAKING_KINDS, type Watcher } from '../store.js';
import { type Connection, DEADLINE } from './connection.js';
import { fromDocument } from './documents.js';
import { TIMED_OUT } from './errors.js';

/** A listener pays for, and keeps in memory, every document in its result. */
const UNREAD_WINDOW = 200;
const NEWEST_WINDOW = 10;

export function watch(
  connection: Connection,
  messages: CollectionReference,
  shared: CollectionReference,
  watcher: Watcher,
): () => void {
  const stops: (() => void)[] = [];
  let stopped = false;

  function stopAll(): void {
    stopped = true;
    connection.onListenerFailure.delete(failed);
    for (const stop of stops.splice(0)) stop();
  }

  function failed(error: unknown): void {
    if (stopped) return;
    stopAll();
    watcher.failed(error);
  }

  /** Its first answer has a call's deadline. The emulator never gives one if a write lands in the middle of it. */
  function listen(query: Query, onSnapshot: (snapshot: QuerySnapshot) => void): () => void {
    const fail = (error: unknown) => failed(connection.explain(error));
    const deadline = setTimeout(() => fail(TIMED_OUT), DEADLINE);
    const stop = query.onSnapshot((snapshot) => {
      clearTimeout(deadline);
      onSnapshot(snapshot);
    }, fail);
    stops.push(stop, () => clearTimeout(deadline));
    return stop;
  }

  function report(snapshot: QuerySnapshot, window: number): void {
    const changes = snapshot.docChanges().filter(({ type }) => type !== 'removed');
    // More may have changed than the window shows.
    if (changes.length === window) watcher.changed();
    else if (changes.length) watcher.changed(changes.map(({ doc }) => fromDocument(doc)));
  }

  function start(): void {
    if (stopped) return;
    listen(shared.where('kind', 'in', WAKING_KINDS), (snapshot) => {
      if (snapshot.docChanges().length) watcher.changed();
    });
    const stopUnread = listen(messages.where('read', '==', false).limit(UNREAD_WINDOW), (snapshot) => {
      if (snapshot.size < UNREAD_WINDOW) return report(snapshot, UNREAD_WINDOW);
      // A backlog fills the window and would hide new arrivals. The newest show them, if they have a time.
      stopUnread();
      listen(messages.orderBy('createdAt', 'desc').limit(NEWEST_WINDOW), (next) =>
        report(next, NEWEST_WINDOW),
      );
    });
  }

  connection.onListenerFailure.add(failed);
  connection.ready().then(start).catch(failed);
  return stopAll;
}
