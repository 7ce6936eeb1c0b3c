import { type CollectionReference, type DocumentSnapshot, Timestamp } from 'firebase-admin/firestore';
import { decodeShared, encodeShared } from '../shared-format.js';
import { kindOf, type SharedRecord, type SharedStore } from '../store.js';
import type { Connection } from './connection.js';

function fromDocument<Value>(snapshot: DocumentSnapshot): SharedRecord<Value> {
  return {
    key: snapshot.id,
    value: decodeShared(snapshot.id, snapshot.get('json')),
    dueAt: snapshot.get('dueAt')?.toMillis(),
    version: snapshot.updateTime,
  };
}

export function firestoreShared(connection: Connection, collection: CollectionReference): SharedStore {
  const unchanged = ({ version }: SharedRecord) => ({ lastUpdateTime: version as Timestamp });
  return {
    async get<Value>(key: string) {
      const snapshot = await connection.call(() => collection.doc(key).get());
      return snapshot.exists ? fromDocument<Value>(snapshot) : undefined;
    },

    async put(record) {
      const { key, value, dueAt, version } = record;
      const data = {
        kind: kindOf(key),
        json: encodeShared(value),
        dueAt: dueAt === undefined ? null : Timestamp.fromMillis(dueAt),
      };
      const result = await connection.attempt(() =>
        version === undefined
          ? collection.doc(key).create(data)
          : collection.doc(key).update(data, unchanged(record)),
      );
      return result && { ...record, version: result.writeTime };
    },

    async remove(record) {
      return (
        (await connection.attempt(() => collection.doc(record.key).delete(unchanged(record)))) !== undefined
      );
    },

    async due(now, limit) {
      const query = collection.where('dueAt', '<=', Timestamp.fromMillis(now)).orderBy('dueAt').limit(limit);
      return (await connection.docs(query)).map(fromDocument);
    },
  };
}
