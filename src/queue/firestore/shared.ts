import { isDeepStrictEqual } from 'node:util';
import { type CollectionReference, type DocumentSnapshot, Timestamp } from 'firebase-admin/firestore';
import { decodeShared, encodeShared } from '../shared-format.js';
import { kindOfKey, type SharedRecord, type SharedStore } from '../store.js';
import { commit, deletion } from './commit.js';
import type { Connection } from './connection.js';

function fromDocument(snapshot: DocumentSnapshot): SharedRecord {
  const dueAt: unknown = snapshot.get('dueAt');
  return {
    key: snapshot.id,
    value: decodeShared(snapshot.id, snapshot.get('json')),
    dueAt: dueAt instanceof Timestamp ? dueAt.toMillis() : undefined,
    version: snapshot.updateTime,
  };
}

export function firestoreShared(connection: Connection, collection: CollectionReference): SharedStore {
  return {
    async get(key: string) {
      const snapshot = await connection.call(() => collection.doc(key).get());
      return snapshot.exists ? fromDocument(snapshot) : undefined;
    },

    async put(record) {
      const { key, value, dueAt, version } = record;
      const data = {
        kind: kindOfKey(key),
        json: encodeShared(value),
        dueAt: dueAt === undefined ? null : Timestamp.fromMillis(dueAt),
      };
      const [time] = await commit(connection, [
        {
          reference: collection.doc(key),
          expects: version as Timestamp | undefined,
          addTo: (batch, reference) =>
            version === undefined
              ? batch.create(reference, data)
              : batch.update(reference, data, { lastUpdateTime: version as Timestamp }),
          isApplied: (snapshot) => isDeepStrictEqual(snapshot.data(), data),
        },
      ]);
      return time && { ...record, version: time };
    },

    async remove({ key, version }) {
      const [time] = await commit(connection, [deletion(collection.doc(key), version as Timestamp)]);
      return time !== undefined;
    },

    async due(now, limit) {
      const query = collection.where('dueAt', '<=', Timestamp.fromMillis(now)).orderBy('dueAt').limit(limit);
      return (await connection.docs(query)).map(fromDocument);
    },
  };
}
