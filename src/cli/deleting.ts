// What the commands that delete have in common.
import type { Store } from '../queue/store.js';
import { agrees } from './questions.js';
import { print } from './terminal.js';

export const NOT_ERASED =
  "Another program is reading the queue's file, and keeps the deleted text in it. Once that has ended, any command clears it, such as `hookpost status`.";

export async function agreesToDelete(what: string, store: Store): Promise<boolean> {
  const isAgreed = await agrees(`Delete ${what} from the ${store.name} for good?`);
  if (!isAgreed) print('Deleted nothing.');
  return isAgreed;
}
