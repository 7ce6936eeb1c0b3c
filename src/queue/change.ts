// Read, change, write; and again from the top when someone else wrote in between.
import { allFinished } from '../support/async/batches.js';
import { HookpostError } from '../support/errors.js';
import { isNewer, type Stored } from './message.js';
import type { Refused, Store } from './store.js';

const ROUNDS = 50;

/** Hears of each step that succeeded, so that a try after an error need not take it again. */
export interface Progress {
  written(message: Stored): void;
  /** `current` is undefined if the message was deleted. */
  reread(id: string, current: Stored | undefined): void;
}

/** `edit` returns undefined to leave a message as it is. Resolves to those that were written. */
export async function changeMessages(
  store: Store,
  messages: readonly Stored[],
  edit: (message: Stored) => Stored | undefined,
  refused?: Refused,
  progress?: Progress,
): Promise<Stored[]> {
  const reread = async ({ id }: Stored) => {
    const current = await store.get(id);
    progress?.reread(id, current);
    return current;
  };
  const written: Stored[] = [];
  let open: readonly (Stored | undefined)[] = messages;
  for (let round = 0; round < ROUNDS; round++) {
    const edited = open.flatMap((message) => (message && !isNewer(message) && edit(message)) || []);
    if (!edited.length) return written;
    const unwritable = new Set<string>();
    const noteRefusal: Refused = async (message, reason) => {
      unwritable.add(message.id);
      await refused?.(message, reason);
    };
    const saved = await store.save(edited, refused && noteRefusal);
    for (const message of saved.filter((each) => each !== undefined)) {
      written.push(message);
      progress?.written(message);
    }
    const overtaken = edited.filter(({ id }, index) => !saved[index] && !unwritable.has(id));
    open = await allFinished(overtaken.map(reread));
  }
  throw contended();
}

/** Deletes the messages, and those that changed meanwhile if they are `stillDoomed`. Counts them. */
export async function removeMessages(
  store: Store,
  messages: readonly Stored[],
  stillDoomed: (message: Stored) => boolean,
): Promise<number> {
  let open = messages;
  let count = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const removed = await store.remove(open);
    count += removed;
    if (removed === open.length) return count;
    const current = await Promise.all(open.map(({ id }) => store.get(id)));
    open = current.filter((message) => message !== undefined).filter(stillDoomed);
  }
  throw contended();
}

/** Calls `attempt` again while it gives undefined, which says that another wrote first. */
export async function untilWritten<Result>(attempt: () => Promise<Result | undefined>): Promise<Result> {
  for (let round = 0; round < ROUNDS; round++) {
    const result = await attempt();
    if (result !== undefined) return result;
  }
  throw contended();
}

function contended(): HookpostError {
  return new HookpostError('QUEUE_UNAVAILABLE', 'Other workers kept changing the same record. Try again.');
}
