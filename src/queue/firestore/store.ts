import { type Config, sharedCollection } from '../../config/config.js';
import { HookpostError } from '../../support/errors.js';
import { isDocumentId, isSame, type Stored } from '../message.js';
import { encodeShared } from '../shared-format.js';
import type { Store } from '../store.js';
import { commit, deletion } from './commit.js';
import { Connection } from './connection.js';
import {
  fromDocument,
  holdsUpdate,
  toDocument,
  toUpdate,
  toUpdateWithoutFiles,
  type Version,
} from './documents.js';
import { isTooLarge, whyUnwritable } from './errors.js';
import { FirestoreFiles } from './files.js';
import { count, countCaught } from './queries/counts.js';
import { find } from './queries/find.js';
import { census, oldestPending } from './queries/pending.js';
import { countIn } from './queries/spans.js';
import { totals } from './queries/to-handle.js';
import { forgetSenders } from './senders.js';
import { firestoreShared } from './shared.js';
import { watch } from './watch.js';

/** Makes no call yet, so a worker can start while Firestore is out of reach. */
export function openFirestore(config: Config): Store {
  const connection = new Connection(config);
  const { db } = connection;
  const messages = db.collection(config.queue.collection);
  const shared = db.collection(sharedCollection(config));
  const senders = db.collection(config.queue.sendersCollection);
  const files = new FirestoreFiles(connection, shared, messages);
  const versionOf = ({ version }: Stored) => version as Version;
  const ofType = (type?: string) => (type === undefined ? messages : messages.where('type', '==', type));

  return {
    name: `Firestore project ${config.env.firebaseProjectId}${config.env.firestoreEmulator ? ' (emulator)' : ''}`,
    shared: firestoreShared(connection, shared),
    files,

    async insert(message, options) {
      const keepFiles = await files.keeping(message);
      const [time] = await commit(connection, [
        {
          reference: messages.doc(message.id),
          expects: undefined,
          addTo(batch, reference) {
            batch.create(reference, toDocument(db, message, options?.fresh ?? false));
            keepFiles(batch);
          },
          isApplied: (snapshot) => snapshot.exists && isSame(fromDocument(snapshot), message),
          async refused(error) {
            if (!isTooLarge(error)) throw connection.refusal(error);
            const problem = 'The message is larger than the 1 MiB that a Firestore document holds.';
            throw new HookpostError('INVALID_MESSAGE', problem, { cause: error });
          },
        },
      ]);
      return time !== undefined;
    },

    async get(id) {
      if (!isDocumentId(id)) return undefined;
      const snapshot = await connection.call(() => messages.doc(id).get());
      return snapshot.exists ? fromDocument(snapshot) : undefined;
    },

    async save(changed, refused) {
      const times = await commit(
        connection,
        changed.map((message) => ({
          reference: messages.doc(message.id),
          expects: versionOf(message).updateTime,
          bytes: versionOf(message).bytes,
          addTo: (batch, reference) =>
            batch.update(reference, toUpdate(message), { lastUpdateTime: versionOf(message).updateTime }),
          isApplied: (snapshot) => holdsUpdate(snapshot, message),
          async refused(error) {
            if (refused) return refused(message, whyUnwritable(error));
            const problem = `Message ${message.id} cannot be changed: ${whyUnwritable(error)}.`;
            throw new HookpostError('QUEUE_UNAVAILABLE', problem, { cause: error });
          },
        })),
      );
      return changed.map(({ damaged: _, ...message }, index) => {
        const updateTime = times[index];
        const version = updateTime && ({ ...versionOf(message), updateTime, dated: true } satisfies Version);
        return version && { ...message, version };
      });
    },

    async remove(doomed) {
      const deletions = doomed.map((message) => {
        const { updateTime, bytes } = versionOf(message);
        return files.leaving(message, deletion(messages.doc(message.id), updateTime, bytes));
      });
      return (await commit(connection, deletions)).filter(Boolean).length;
    },

    async dropFiles(losers) {
      const writes = losers.map((message) => {
        const { updateTime: lastUpdateTime, bytes } = versionOf(message);
        return files.leaving(message, {
          reference: messages.doc(message.id),
          expects: lastUpdateTime,
          bytes,
          addTo: (batch, reference) =>
            batch.update(reference, toUpdateWithoutFiles(message), { lastUpdateTime }),
          isApplied: (snapshot) => snapshot.get('files') === undefined,
        });
      });
      const times = await commit(connection, writes);
      return losers.filter((_, index) => times[index]);
    },

    find: (query) => find(connection, messages, query),
    watch: (watcher) => watch(connection, messages, shared, watcher),

    census: (options) => census(connection, messages, options),
    count: (options) => count(connection, ofType(options?.type), options?.skipDelivered),
    totals: (_, type) => totals(connection, ofType(type)),
    countIn: (spans, type) => countIn(connection, ofType(type), spans),
    countCaught: () => countCaught(connection, messages),
    oldestPending: () => oldestPending(connection, messages),

    // Firestore has no index of words.
    updateIndex: async () => 0,

    forgetSenders: (uids, before) => forgetSenders(connection, { messages, senders }, uids, before),
    // The files are Google's.
    compact: async () => true,

    checkWritable: () =>
      connection.checkWritable(() =>
        shared.doc('probe').set({ kind: 'probe', json: encodeShared({}), dueAt: null }),
      ),
    close: () => connection.close(),
  };
}
