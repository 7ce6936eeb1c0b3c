// The stamps that the rules throttle by. Each names its sender's last message, and goes when that is gone.
import { type CollectionReference, type DocumentSnapshot, Timestamp } from 'firebase-admin/firestore';
import { inBatches } from '../../support/async/batches.js';
import { isDocumentId } from '../message.js';
import { commit, deletion } from './commit.js';
import type { Connection } from './connection.js';

export async function forgetSenders(
  connection: Connection,
  { messages, senders }: Record<'messages' | 'senders', CollectionReference>,
  uids: Iterable<string>,
  before: number | undefined,
): Promise<void> {
  const { db } = connection;

  async function hasLostItsMessage(stamp: DocumentSnapshot): Promise<boolean> {
    const id: unknown = stamp.get('lastMessageId');
    if (typeof id !== 'string' || !isDocumentId(id)) return false;
    const [message] = await connection.call(() => db.getAll(messages.doc(id), { fieldMask: [] }));
    return !message?.exists;
  }

  async function forget(stamps: DocumentSnapshot[]): Promise<void> {
    const lost = await Promise.all(stamps.map(hasLostItsMessage));
    // A stamp that a new message has renewed meanwhile fails the condition, and stays.
    const doomed = stamps.filter((_, index) => lost[index]);
    await commit(
      connection,
      doomed.map(({ ref, updateTime }) => deletion(ref, updateTime as Timestamp)),
    );
  }

  for await (const batch of inBatches([...uids].filter(isDocumentId), 100)) {
    await forget(await connection.call(() => db.getAll(...batch.map((uid) => senders.doc(uid)))));
  }
  if (before === undefined) return;
  const old = senders.where('lastSentAt', '<', Timestamp.fromMillis(before)).orderBy('lastSentAt');
  for await (const page of connection.pages(old)) await forget(page);
}
