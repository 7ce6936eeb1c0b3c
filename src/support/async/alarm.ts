import type { Clock } from './clock.js';

/** When some work is next wanted. Many may set it, the earliest time wins, and one waits for it. */
export class Alarm {
  #at = Infinity;
  #nap: AbortController | undefined;

  /** Without a time, it rings at once. */
  set(at = -Infinity): void {
    if (at >= this.#at) return;
    this.#at = at;
    this.#wake();
  }

  clear(): void {
    this.#at = Infinity;
  }

  /** Resolves to true once it has rung, which clears it, and to false once `stopping` has aborted. */
  async rings(clock: Clock, stopping: AbortSignal): Promise<boolean> {
    const wake = () => this.#wake();
    stopping.addEventListener('abort', wake);
    for (let now = clock.now(); !stopping.aborted && this.#at > now; now = clock.now()) {
      this.#nap = new AbortController();
      await clock.sleep(this.#at - now, this.#nap.signal);
      this.#nap = undefined;
      // The clock has been put back, so the time that was waited for means nothing now.
      if (clock.now() < now && this.#at < Infinity) break;
    }
    stopping.removeEventListener('abort', wake);
    this.clear();
    return !stopping.aborted;
  }

  /** Without a reason, Node would make an error, with its stack. */
  #wake(): void {
    this.#nap?.abort('woken');
  }
}
