// Finds the messages that no postman has routed. Firestore cannot query for a missing field, so counts tell
// whether there are any, and only then are documents read.
import type { CollectionReference, Query } from 'firebase-admin/firestore';
import { needsRouting, type Stored } from '../message.js';
import type { Connection } from './connection.js';
import { fromDocument } from './documents.js';

export async function survey(
  connection: Connection,
  messages: CollectionReference,
  plan: string | undefined,
  route: (page: Stored[]) => Promise<void>,
): Promise<boolean> {
  const unread = messages.where('read', '==', false);
  const { pending, routed } = await countPending(connection, unread, plan);
  let missing = pending - routed;
  // A new message has a recent `dueAt`, and is found without reading a backlog. One typed by hand has none.
  for (const query of [messages.orderBy('dueAt', 'desc'), unread]) {
    if (missing <= 0) break;
    for await (const page of connection.pages(query, Math.min(missing, 200))) {
      const found = page.map(fromDocument).filter((message) => needsRouting(message, plan));
      if (found.length) await route(found);
      missing -= found.length;
      if (missing <= 0) break;
    }
  }
  return pending > 0;
}

/** One read when nothing is unread, two when only failed and spam are. All counts are of one instant. */
function countPending(connection: Connection, unread: Query, plan: string | undefined) {
  return connection.call(() =>
    connection.db.runTransaction(
      async (transaction) => {
        const count = async (query: Query) => (await transaction.get(query.count())).data().count;
        const all = await count(unread);
        const pending = all && all - (await count(unread.where('hookpost.state', 'in', ['failed', 'spam'])));
        const waiting = unread.where('hookpost.state', '==', 'pending');
        const routed = pending && (await count(plan ? waiting.where('hookpost.plan', '==', plan) : waiting));
        // A message that `retry` revived is pending and has no plan.
        const revived = routed && !plan ? await count(waiting.where('hookpost.plan', '==', null)) : 0;
        return { pending, routed: routed - revived };
      },
      { readOnly: true },
    ),
  );
}
