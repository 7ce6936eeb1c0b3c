// A page of a list, and the messages before and after one of its own.
import type { Config } from '../config/config.js';
import { mostReadForPage, type Page, searchMessages } from '../operations/messages/find.js';
import type { Filter, Position } from '../queue/query.js';
import type { Store } from '../queue/store.js';
import type { Reader } from './context.js';
import { type ListQuery, searchOf } from './query.js';

const PAGE = 50;

/** A message, and the page of the list that has it. */
export interface Neighbour {
  id: string;
  query: ListQuery;
}

export interface Neighbours {
  previous?: Neighbour;
  next?: Neighbour;
}

export class Lists {
  readonly #config: Config;
  readonly #store: Store;
  readonly #reader: Reader;

  constructor(config: Config, store: Store, reader: Reader) {
    this.#config = config;
    this.#store = store;
    this.#reader = reader;
  }

  page(query: ListQuery, narrower: Filter = {}, limit = PAGE): Promise<Page> {
    const { viewer, times } = this.#reader;
    const search = { ...searchOf(this.#config, query, times.zone), ...narrower };
    return searchMessages(this.#store, viewer, search, { limit, mostRead: mostReadForPage(this.#config) });
  }

  /** `query` is the page that it was opened from, which need not have it any more. */
  async neighboursOf(message: Position, query: ListQuery): Promise<Neighbours> {
    const [above, below] = await Promise.all([
      this.#above(message, query),
      this.page(query, { after: message }, 1),
    ]);
    const endsPage = !above || above.length >= PAGE - 1;
    const [next] = below.messages;
    const { trail = [] } = query;
    return {
      previous: await this.#previous(message, query, above),
      next: next && { id: next.id, query: endsPage ? { ...query, trail: [...trail, message] } : query },
    };
  }

  /** A queue lists only from new to old, so this reads down from the page's top. Undefined if that is far up. */
  async #above({ id, createdAt }: Position, query: ListQuery): Promise<string[] | undefined> {
    const { messages, next } = await this.page(query, { since: createdAt }, 2 * PAGE);
    const ids = messages.map((message) => message.id);
    if (ids.includes(id)) return ids.slice(0, ids.indexOf(id));
    return next ? undefined : ids;
  }

  async #previous(
    message: Position,
    query: ListQuery,
    above: string[] | undefined,
  ): Promise<Neighbour | undefined> {
    const id = above?.at(-1);
    if (id) return { id, query };
    if (!above || !query.trail?.length) return undefined;
    const pageBefore = { ...query, trail: query.trail.slice(0, -1) };
    return this.#previous(message, pageBefore, await this.#above(message, pageBefore));
  }
}
