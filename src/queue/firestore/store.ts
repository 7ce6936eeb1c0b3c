import { FieldPath } from 'firebase-admin/firestore';
import { type Config, sharedCollection } from '../../config/config.js';
import { dueTimes, isDocumentId, isSame, type Stored } from '../message.js';
import type { Store } from '../store.js';
import { commit, deletion } from './commit.js';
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
  const timeOf = ({ version }: Stored) => (version as Version).updateTime;

  return {
    name: `Firestore project ${config.env.firebaseProjectId}${config.env.firestoreEmulator ? ' (emulator)' : ''}`,
    shared: firestoreShared(connection, shared),

    async insert(message, options) {
      const [time] = await commit(connection, [
        {
          reference: messages.doc(message.id),
          addTo: (batch, reference) => batch.create(reference, toDocument(message, options?.fresh ?? false)),
          isApplied: (snapshot) => snapshot.exists && isSame(fromDocument(snapshot), message),
        },
      ]);
      return time !== undefined;
    },

    async get(id) {
      if (!isDocumentId(id)) return undefined;
      const snapshot = await connection.call(() => messages.doc(id).get());
      return snapshot.exists ? fromDocument(snapshot) : undefined;
    },

    async save(changed) {
      const times = await commit(
        connection,
        changed.map((message) => ({
          reference: messages.doc(message.id),
          addTo: (batch, reference) =>
            batch.update(reference, toUpdate(message), { lastUpdateTime: timeOf(message) }),
          isApplied: (snapshot) => holdsUpdate(snapshot, message),
        })),
      );
      return changed.map((message, index) => {
        const updateTime = times[index];
        return updateTime && { ...message, version: { updateTime, dated: true } satisfies Version };
      });
    },

    async remove(doomed) {
      const deletions = doomed.map((message) => deletion(messages.doc(message.id), timeOf(message)));
      return (await commit(connection, deletions)).filter(Boolean).length;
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
