import { backoff, SECOND } from '../../support/units/duration.js';
import type { Context } from '../context.js';

/** From the start of a failed try to the next. It bounds how long recovery takes. */
const LONGEST_RETRY = 8 * SECOND;

export interface Supervisor {
  failed(job: Job, error: unknown): void;
  /** Rejects if another try has no chance. */
  beforeRetry(): Promise<void>;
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

  wake(at = -Infinity): void {
    if (at >= this.#dueAt) return;
    this.#dueAt = at;
    this.#nap?.abort();
  }

  async #loop(supervisor: Supervisor, work: () => Promise<number>): Promise<void> {
    const { clock, stopping } = this.#context;
    for (let failures = 0; !stopping.aborted; ) {
      const startedAt = clock.now();
      if (this.#dueAt > startedAt) {
        await this.#sleep(startedAt);
        continue;
      }
      this.#dueAt = Infinity;
      this.busy = true;
      try {
        if (failures) await supervisor.beforeRetry();
        this.wake(await work());
        failures = 0;
        supervisor.succeeded(this);
      } catch (error) {
        supervisor.failed(this, error);
        const spent = Math.max(clock.now() - startedAt, 0);
        await clock.sleep(Math.max(backoff(++failures, SECOND, LONGEST_RETRY) - spent, SECOND), stopping);
        this.wake();
      }
      this.busy = false;
    }
  }

  async #sleep(from: number): Promise<void> {
    const { clock } = this.#context;
    this.#nap = new AbortController();
    await clock.sleep(this.#dueAt - from, this.#nap.signal);
    this.#nap = undefined;
    // The clock has been put back, so the time that the job waited for means nothing now.
    if (clock.now() < from && this.#dueAt < Infinity) this.#dueAt = -Infinity;
  }
}
