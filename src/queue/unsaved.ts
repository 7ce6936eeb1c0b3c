import { textIn } from './search.js';
import type { Waiting } from './store.js';

/** What is kept in memory for one destination. */
const MOST = { messages: 5000, characters: 10_000_000 };

/**
 * New messages that are routed only in memory, so that one write can route and claim each. Nothing is lost with
 * them: the queue still has them as new, and the next pass routes them again.
 */
export class Unsaved {
  readonly #entries = new Map<string, { message: Waiting; characters: number }>();
  #characters = 0;

  get size(): number {
    return this.#entries.size;
  }

  has(id: string): boolean {
    return this.#entries.has(id);
  }

  /** Takes a message that it does not have. False if there is no room for it. */
  add(message: Waiting): boolean {
    const characters = textIn([message.payload, message.extra, message.own]).length;
    if (this.size >= MOST.messages || this.#characters + characters > MOST.characters) return false;
    this.#entries.set(message.id, { message, characters });
    this.#characters += characters;
    return true;
  }

  remove(id: string): void {
    this.#characters -= this.#entries.get(id)?.characters ?? 0;
    this.#entries.delete(id);
  }

  /** Those that are due by `until`, the earliest first. */
  due(until = Infinity): Waiting[] {
    const messages = [...this.#entries.values()].map(({ message }) => message);
    return messages.filter(({ place }) => place.dueAt <= until).sort(byDueTime);
  }
}

export function byDueTime(a: Waiting, b: Waiting): number {
  return a.place.dueAt - b.place.dueAt;
}
