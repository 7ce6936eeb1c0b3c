import { LRUCache } from 'lru-cache';

/** When more senders than this are active, the one that has been quiet longest is forgotten. */
const REMEMBERED = 20_000;

/** Allows each key `most` hits in a window that starts at its first. */
export class RateLimit {
  readonly #most: number;
  readonly #windowMs: number;
  readonly #windows = new LRUCache<string, { endsAt: number; hits: number }>({ max: REMEMBERED });

  constructor(most: number, windowMs: number) {
    this.#most = most;
    this.#windowMs = windowMs;
  }

  /** Counts a hit, or returns how many milliseconds remain until one is allowed. */
  hit(key: string, now = Date.now()): number {
    if (!this.#most || !this.#windowMs) return 0;
    const window = this.#windows.get(key);
    if (!window || window.endsAt <= now) this.#windows.set(key, { endsAt: now + this.#windowMs, hits: 1 });
    else if (window.hits < this.#most) window.hits++;
    else return window.endsAt - now;
    return 0;
  }

  /** What `hit` would return. */
  waitFor(key: string, now = Date.now()): number {
    const window = this.#windows.get(key);
    return window && window.hits >= this.#most ? Math.max(window.endsAt - now, 0) : 0;
  }

  forget(key: string): void {
    this.#windows.delete(key);
  }
}
