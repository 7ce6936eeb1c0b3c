import { isNewer, type Stored } from '../../queue/message.js';
import type { Filter, Position } from '../../queue/query.js';
import { isWanted, type Wanted } from '../../queue/search.js';
import type { Store } from '../../queue/store.js';
import { HookpostError } from '../../support/errors.js';
import { wordsIn } from '../../support/text/searchable.js';
import { excerpt } from '../../support/text/text.js';

export async function findMessage(store: Store, id: string): Promise<Stored> {
  const message = await store.get(id);
  if (message) return message;
  throw new HookpostError('NOT_FOUND', `There is no message with the id "${excerpt(id, 100)}".`);
}

/** Those of the ids whose messages are still there. */
export async function existingAmong(store: Store, ids: readonly string[]): Promise<Stored[]> {
  const found = await Promise.all([...new Set(ids)].map((id) => store.get(id)));
  return found.filter((message) => message !== undefined);
}

/** The messages that the owner has named in order to change them. Rejects unless all can be. */
export async function findOwnMessages(store: Store, ids: readonly string[]): Promise<Stored[]> {
  const messages = await Promise.all([...new Set(ids)].map((id) => findMessage(store, id)));
  const newer = messages.find(isNewer);
  if (!newer) return messages;
  throw new HookpostError(
    'QUEUE_INCOMPATIBLE',
    `Message ${newer.id} belongs to a newer release of Hookpost.`,
  );
}

export interface Search extends Filter, Omit<Wanted, 'words'> {
  /** Words and quoted phrases that must all occur in the message, however they are spelled. */
  text?: string;
}

export interface Page {
  messages: Stored[];
  /** Where the next page starts, if there may be one. */
  next?: Position;
  /** The search stopped at `mostRead`, before the page was full. */
  isCutShort?: boolean;
}

/** One page, newest first. */
export async function searchMessages(
  store: Store,
  search: Search,
  { limit, mostRead = Infinity }: { limit: number; mostRead?: number },
): Promise<Page> {
  const wanted = wantedBy(search);
  const messages: Stored[] = [];
  let read = 0;
  for await (const message of store.find({ order: 'newest', ...search, ...wanted, expected: limit + 1 })) {
    if (isWanted(message, wanted)) {
      if (messages.length === limit) return { messages, next: messages.at(-1) };
      messages.push(message);
    }
    if (++read >= mostRead) return { messages, next: message, isCutShort: true };
  }
  return { messages };
}

/** Every page of it. `cutShort` is told of the first message that is left out. */
export async function* allFound(
  store: Store,
  search: Search,
  bound?: { mostRead: number; cutShort(next: Stored): void },
): AsyncIterable<Stored> {
  const wanted = wantedBy(search);
  let read = 0;
  for await (const message of store.find({ order: 'newest', ...search, ...wanted })) {
    if (bound && ++read > bound.mostRead) return bound.cutShort(message);
    if (isWanted(message, wanted)) yield message;
  }
}

function wantedBy({ type, state, toHandle, text, types }: Search): Wanted {
  return { type, state, toHandle, types, words: wordsIn(text) };
}
