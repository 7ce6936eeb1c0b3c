import { isIPv6 } from 'node:net';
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

/** Each trusted proxy appends the address it saw, so anything further left is the caller's own word. */
export function clientAddress(
  request: Request,
  peer: string | undefined,
  trustProxy: number,
): string | undefined {
  const hops =
    (trustProxy ? request.headers.get('x-forwarded-for') : null)?.split(',').map((hop) => hop.trim()) ?? [];
  const address = (hops.at(-trustProxy) ?? hops[0]) || peer;
  return address
    ?.slice(0, 64)
    .replace(/^\[(.*)\](:\d+)?$/, '$1')
    .replace(/^(?:::ffff:)?([\d.]+)(:\d+)?$/i, '$1')
    .replace(/%.*/, '');
}

/** One IPv6 customer has a whole /64 to pick addresses from. */
export function networkOf(address: string): string {
  if (!isIPv6(address)) return address;
  const [head = [], tail = []] = new URL(`http://[${address}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((half) => half.split(':').filter(Boolean));
  return [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail].slice(0, 4).join(':');
}
