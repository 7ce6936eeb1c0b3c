import { decodeShared, encodeShared } from '../shared-format.js';
import { kindOfKey, type SharedRecord, type SharedStore, WAKING_KINDS } from '../store.js';
import type { Connection } from './connection.js';
import { LIMIT, newStamp } from './rows.js';

type Row = [key: string, version: number, dueAt: number | null, json: string];

const SELECT = 'SELECT key, version, due_at, json FROM shared';

function fromRow([key, version, dueAt, json]: Row): SharedRecord {
  return { key, version, dueAt: dueAt ?? undefined, value: decodeShared(key, json) };
}

export function sqliteShared(db: Connection, announce: () => void): SharedStore {
  const versionAt = (key: string) => db.value<number>('SELECT version FROM shared WHERE key = ?', key);

  return {
    get: (key: string, known?: SharedRecord) =>
      db.read(() => {
        if (known && versionAt(key) === known.version) return known;
        return db.rows<Row>(`${SELECT} WHERE key = ?`, key).map(fromRow)[0];
      }),

    async put(record) {
      const version = newStamp();
      const values = [version, record.dueAt ?? null, encodeShared(record.value), record.key];
      const { changes } = await db.write(() =>
        record.version === undefined
          ? db.run(
              'INSERT INTO shared (version, due_at, json, key) VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING',
              ...values,
            )
          : db.run(
              'UPDATE shared SET version = ?, due_at = ?, json = ? WHERE key = ? AND version = ?',
              ...values,
              Number(record.version),
            ),
      );
      if (!changes) return undefined;
      if (WAKING_KINDS.includes(kindOfKey(record.key))) announce();
      return { ...record, version };
    },

    remove: ({ key, version }) =>
      db.write(
        () => db.run('DELETE FROM shared WHERE key = ? AND version = ?', key, Number(version)).changes > 0,
      ),

    due: (now, limit) =>
      db.read(() =>
        db.rows<Row>(`${SELECT} WHERE due_at <= ? ORDER BY due_at ${LIMIT}`, now, limit).map(fromRow),
      ),
  };
}
