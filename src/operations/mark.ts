import { changeMessages } from '../queue/change.js';
import { type Mark, track } from '../queue/message.js';
import type { Store } from '../queue/store.js';
import { findMessage } from './find.js';

/** Marks a message handled or spam. The first mark stands; resolves to whether this one was it. */
export async function markMessage(store: Store, id: string, mark: Mark): Promise<boolean> {
  const marked = await changeMessages(store, [await findMessage(store, id)], (message) =>
    message.hookpost?.mark ? undefined : track(message, { mark }),
  );
  return marked.length > 0;
}
