import { isDeepStrictEqual } from 'node:util';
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
      const reference = collection.doc(key);
      const write = () =>
        version === undefined ? reference.create(data) : reference.update(data, unchanged(record));
      const time = await connection.attempt(
        async () => (await write()).writeTime,
        async () => {
          const snapshot = await reference.get();
          return isDeepStrictEqual(snapshot.data(), data) ? snapshot.updateTime : undefined;
        },
      );
      return time && { ...record, version: time };
    },

    async remove(record) {
      const reference = collection.doc(record.key);
      const removed = await connection.attempt(
        () => reference.delete(unchanged(record)).then(() => true),
        async () => !(await reference.get()).exists,
      );
      return removed ?? false;
    },

    async due(now, limit) {
      const query = collection.where('dueAt', '<=', Timestamp.fromMillis(now)).orderBy('dueAt').limit(limit);
      return (await connection.docs(query)).map(fromDocument);
    },
  };
}
