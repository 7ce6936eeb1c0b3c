// The counts behind `status`. None needs a composite index.
import type { CollectionReference, Query } from 'firebase-admin/firestore';
import { CHECKS, type Check } from '../../marks.js';
import type { Counts } from '../../store.js';
import type { Connection } from '../connection.js';

export async function count(connection: Connection, messages: Query, skipDelivered = false): Promise<Counts> {
  const countOf = (read: boolean, state?: string) => {
    const query = messages.where('read', '==', read);
    return connection.count(state ? query.where('hookpost.state', '==', state) : query);
  };
  const [unread, read, failed, unreadSpam, readSpam] = await Promise.all([
    countOf(false),
    skipDelivered ? 0 : countOf(true),
    countOf(false, 'failed'),
    countOf(false, 'spam'),
    countOf(true, 'spam'),
  ]);
  const pending = Math.max(unread - failed - unreadSpam, 0);
  return { pending, delivered: Math.max(read - readSpam, 0), failed, spam: unreadSpam + readSpam };
}

export async function countCaught(
  connection: Connection,
  messages: CollectionReference,
): Promise<Record<Check, number>> {
  const counts = CHECKS.map(async (check) => [
    check,
    await connection.count(messages.where('hookpost.mark.by', '==', check)),
  ]);
  return Object.fromEntries(await Promise.all(counts));
}
