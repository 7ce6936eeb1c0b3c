import { type DocumentSnapshot, FieldPath, type Timestamp, type WriteBatch } from 'firebase-admin/firestore';
import { type Config, sharedCollection } from '../../config/config.js';
import { dueTimes, isDocumentId, isSame, type Stored } from '../message.js';
import type { Store } from '../store.js';
import { Connection } from './connection.js';
import { fromDocument, holdsUpdate, toDocument, toUpdate, type Version } from './documents.js';
import { count, list, oldestPending } from './lookups.js';
import { firestoreShared } from './shared.js';
import { survey } from './survey.js';
import { watch } from './watch.js';

/** Makes no call yet, so a worker can start while Firestore is out of reach. */
export function openFirestore(config: Config): Store {
  const connection = new Connection(config);
  const { db } = connection;
  const messages = db.collection(config.queue.collection);
  const shared = db.collection(sharedCollection(config));
  const unchanged = ({ version }: Stored) => ({ lastUpdateTime: (version as Version).updateTime });

  /**
   * One commit for all. One changed document fails a commit, and then each goes on its own. Gives the time of
   * each write that was applied; `isWritten` tells that from a document.
   */
  async function commit(
    group: readonly Stored[],
    write: (batch: WriteBatch, message: Stored) => WriteBatch,
    isWritten: (snapshot: DocumentSnapshot, message: Stored) => boolean,
  ): Promise<(Timestamp | undefined)[]> {
    if (!group.length) return [];
    async function readBack(message: Stored): Promise<Timestamp | undefined> {
      const snapshot = await messages.doc(message.id).get();
      return isWritten(snapshot, message) ? (snapshot.updateTime ?? snapshot.readTime) : undefined;
    }
    const times = await connection.attempt(
      async () => (await group.reduce(write, db.batch()).commit()).map(({ writeTime }) => writeTime),
      () => Promise.all(group.map(readBack)),
    );
    if (group.length === 1) return times ?? [undefined];
    return Promise.all(
      group.map(async (message, index) => times?.[index] ?? (await commit([message], write, isWritten))[0]),
    );
  }

  return {
    name: `Firestore project ${config.env.firebaseProjectId}${config.env.firestoreEmulator ? ' (emulator)' : ''}`,
    shared: firestoreShared(connection, shared),

    async insert(message, options) {
      const reference = messages.doc(message.id);
      const created = await connection.attempt(
        () => reference.create(toDocument(message, options?.fresh ?? false)).then(() => true),
        async () => {
          const snapshot = await reference.get();
          return snapshot.exists && isSame(fromDocument(snapshot), message);
        },
      );
      return created ?? false;
    },

    async get(id) {
      if (!isDocumentId(id)) return undefined;
      const snapshot = await connection.call(() => messages.doc(id).get());
      return snapshot.exists ? fromDocument(snapshot) : undefined;
    },

    async save(changed) {
      const times = await commit(
        changed,
        (batch, message) => batch.update(messages.doc(message.id), toUpdate(message), unchanged(message)),
        holdsUpdate,
      );
      return changed.map((message, index) => {
        const updateTime = times[index];
        return updateTime && { ...message, version: { updateTime, dated: true } satisfies Version };
      });
    },

    async remove(doomed) {
      const times = await commit(
        doomed,
        (batch, message) => batch.delete(messages.doc(message.id), unchanged(message)),
        ({ exists }) => !exists,
      );
      return times.filter(Boolean).length;
    },

    async waiting(destination, limit, until) {
      const due = new FieldPath('hookpost', 'due', destination);
      const query = (until === undefined ? messages : messages.where(due, '<=', until)).orderBy(due);
      const found: Stored[] = [];
      // The index also holds a newer release's documents, and any that were marked read by hand.
      const waits = (message: Stored) => dueTimes(message).some(([name]) => name === destination);
      for await (const page of connection.pages(query, limit)) {
        found.push(...page.map(fromDocument).filter(waits));
        if (found.length >= limit) break;
      }
      return found.slice(0, limit);
    },

    survey: (plan, route) => survey(connection, messages, plan, route),
    watch: (watcher) => watch(connection, messages, shared, watcher),
    count: (options) => count(connection, messages, options?.skipDelivered),
    oldestPending: () => oldestPending(connection, messages),
    list: (filter) => list(connection, messages, filter),

    async *all(uid) {
      const query = uid === undefined ? messages : messages.where('uid', '==', uid);
      for await (const page of connection.pages(query)) yield* page.map(fromDocument);
    },

    async forgetSender(uid) {
      if (isDocumentId(uid))
        await connection.call(() => db.collection(config.queue.sendersCollection).doc(uid).delete());
    },

    close: () => connection.close(),
  };
}
