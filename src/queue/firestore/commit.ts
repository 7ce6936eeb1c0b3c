import type { DocumentReference, DocumentSnapshot, Timestamp, WriteBatch } from 'firebase-admin/firestore';
import type { Connection } from './connection.js';
import { isConflict } from './errors.js';

/** A conditional write to one document. */
export interface Write {
  reference: DocumentReference;
  addTo(batch: WriteBatch, reference: DocumentReference): void;
  /** Whether the document is as this write leaves it. */
  isApplied(snapshot: DocumentSnapshot): boolean;
}

/**
 * Gives the time of each write, or undefined where its condition did not hold. All share one commit; one changed
 * document fails that, and then each goes on its own.
 */
export async function commit(
  connection: Connection,
  writes: readonly Write[],
): Promise<(Timestamp | undefined)[]> {
  if (!writes.length) return [];
  let tries = 0;
  const times = await connection.call(async () => {
    tries++;
    const batch = connection.db.batch();
    for (const { reference, addTo } of writes) addTo(batch, reference);
    try {
      return (await batch.commit()).map(({ writeTime }) => writeTime);
    } catch (error) {
      if (!isConflict(error)) throw error;
      // A retry can conflict with its own earlier try.
      return tries > 1 ? Promise.all(writes.map(readBack)) : writes.map(() => undefined);
    }
  });
  if (writes.length === 1) return times;
  return Promise.all(
    writes.map(async (write, index) => times[index] ?? (await commit(connection, [write]))[0]),
  );
}

async function readBack({ reference, isApplied }: Write): Promise<Timestamp | undefined> {
  const snapshot = await reference.get();
  return isApplied(snapshot) ? (snapshot.updateTime ?? snapshot.readTime) : undefined;
}

export function deletion(reference: DocumentReference, lastUpdateTime: Timestamp): Write {
  return {
    reference,
    addTo: (batch) => batch.delete(reference, { lastUpdateTime }),
    isApplied: ({ exists }) => !exists,
  };
}
