import { demand, sees, typesFor, type Viewer } from '../../access/viewer.js';
import { type Config, isBilled } from '../../config/config.js';
import { isNewer, type Stored } from '../../queue/message.js';
import type { Filter, Position } from '../../queue/query.js';
import { isWanted, type Wanted } from '../../queue/search.js';
import type { Store } from '../../queue/store.js';
import { HookpostError } from '../../support/errors.js';
import { wordsIn } from '../../support/text/searchable.js';
import { excerpt } from '../../support/text/text.js';

export async function findMessage(store: Store, viewer: Viewer, id: string): Promise<Stored> {
  const message = await store.get(id);
  if (message && sees(viewer, message)) return message;
  throw new HookpostError('NOT_FOUND', `There is no message with the id "${excerpt(id, 100)}".`);
}

/** Those of the ids whose messages are still there. */
export async function existingAmong(store: Store, ids: readonly string[]): Promise<Stored[]> {
  const found = await Promise.all([...new Set(ids)].map((id) => store.get(id)));
  return found.filter((message) => message !== undefined);
}

/** What is left of a selection that the viewer has made in order to change it. */
export async function editableAmong(store: Store, viewer: Viewer, ids: readonly string[]): Promise<Stored[]> {
  demand(viewer, 'edit');
  return (await existingAmong(store, ids)).filter((message) => sees(viewer, message));
}

/** A message that the viewer has named in order to change it. Rejects unless they can. */
export async function findEditable(store: Store, viewer: Viewer, id: string): Promise<Stored> {
  demand(viewer, 'edit');
  const message = await findMessage(store, viewer, id);
  if (!isNewer(message)) return message;
  throw new HookpostError('QUEUE_INCOMPATIBLE', `Message ${id} belongs to a newer release of Hookpost.`);
}

export function findAllEditable(store: Store, viewer: Viewer, ids: readonly string[]): Promise<Stored[]> {
  return Promise.all([...new Set(ids)].map((id) => findEditable(store, viewer, id)));
}

export interface Search extends Filter, Omit<Wanted, 'words'> {
  type?: string;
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

/** How many messages a served page may look through, where each is billed. */
export function mostReadForPage(config: Config): number {
  return isBilled(config) ? 350 : Infinity;
}

/** One page, newest first. */
export async function searchMessages(
  store: Store,
  viewer: Viewer,
  search: Search,
  { limit, mostRead = Infinity }: { limit: number; mostRead?: number },
): Promise<Page> {
  const wanted = wantedBy(search);
  const messages: Stored[] = [];
  let read = 0;
  for await (const message of candidates(store, viewer, wanted, limit + 1)) {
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
  viewer: Viewer,
  search: Search,
  bound?: { mostRead: number; cutShort(next: Stored): void },
): AsyncIterable<Stored> {
  const wanted = wantedBy(search);
  let read = 0;
  for await (const message of candidates(store, viewer, wanted)) {
    if (bound && ++read > bound.mostRead) return bound.cutShort(message);
    if (isWanted(message, wanted)) yield message;
  }
}

/** A store may give other types too. They stop here, or the place where a search ends could be one of them. */
async function* candidates(store: Store, viewer: Viewer, search: Search & Wanted, expected?: number) {
  const type = typesFor(viewer, search.type);
  if (type?.length === 0) return;
  for await (const message of store.find({ order: 'newest', ...search, type, expected }))
    if (sees(viewer, message)) yield message;
}

function wantedBy(search: Search): Search & Wanted {
  return { ...search, words: wordsIn(search.text) };
}
