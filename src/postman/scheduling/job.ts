import type { Context } from '../context.js';

const RETRY_MS = 1000;

export interface Supervisor {
  failed(job: Job, error: unknown): void;
  succeeded(job: Job): void;
}

/** Work that runs whenever it is woken, never twice at once, and again soon after it threw. */
export class Job {
  readonly finished: Promise<void>;
  busy = false;
  readonly #context: Context;
  #dueAt = Infinity;
  #nap: AbortController | undefined;

  /** `work` resolves to when it wants to run again. */
  constructor(context: Context, supervisor: Supervisor, work: () => Promise<number>) {
    this.#context = context;
    context.stopping.addEventListener('abort', () => this.#nap?.abort());
    this.finished = this.#loop(supervisor, work);
  }

  wake(at = this.#context.clock.now()): void {
    if (at >= this.#dueAt) return;
    this.#dueAt = at;
    this.#nap?.abort();
  }

  async #loop(supervisor: Supervisor, work: () => Promise<number>): Promise<void> {
    const { clock, stopping } = this.#context;
    while (!stopping.aborted) {
      if (this.#dueAt > clock.now()) {
        this.#nap = new AbortController();
        await clock.sleep(this.#dueAt - clock.now(), this.#nap.signal);
        this.#nap = undefined;
        continue;
      }
      this.#dueAt = Infinity;
      this.busy = true;
      try {
        this.wake(await work());
        supervisor.succeeded(this);
      } catch (error) {
        supervisor.failed(this, error);
        await clock.sleep(RETRY_MS, stopping);
        this.wake();
      }
      this.busy = false;
    }
  }
}
