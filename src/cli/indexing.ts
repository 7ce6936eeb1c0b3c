import { finishIndex } from '../operations/messages/indexing.js';
import type { Store } from '../queue/store.js';
import { withProgress } from './terminal.js';

export function indexWithProgress(store: Store): Promise<void> {
  return withProgress('Indexing for search', (progress) => finishIndex(store, progress));
}
