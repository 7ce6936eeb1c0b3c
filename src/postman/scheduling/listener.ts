import type { Stored } from '../../queue/message.js';
import { Alarm } from '../../support/async/alarm.js';
import { safeReason } from '../../support/errors.js';
import { backoff, MINUTE, SECOND } from '../../support/units/duration.js';
import type { Context } from '../context.js';
import type { Job } from './job.js';

const LONGEST_WAIT = 10 * SECOND;

/** The watch on the queue, which only makes delivery prompt. Its job opens it, and again when it fails or is silent. */
export class Listener implements Job {
  readonly alarm = new Alarm();
  readonly #context: Context;
  readonly #changed: (messages?: Stored[]) => void;
  #close: (() => void) | undefined;
  #heardSincePass = false;
  #failures = 0;
  #failedAt = -Infinity;
  #untoldReason: string | undefined;

  /** `changed` gets the messages when the store has them at hand; without, anything may have changed. */
  constructor(context: Context, changed: (messages?: Stored[]) => void) {
    this.#context = context;
    this.#changed = changed;
  }

  async work(): Promise<number> {
    this.close();
    this.#close = this.#context.store.watch({
      changed: (messages) => {
        this.#heardSincePass = true;
        this.#changed(messages);
      },
      failed: (error) => this.#failed(error),
    });
    return Infinity;
  }

  close(): void {
    this.#close?.();
  }

  /** A listener that said nothing of the new messages that a whole pass found has gone silent. */
  passed(foundArrivals: boolean): void {
    if (!this.#close || (foundArrivals && !this.#heardSincePass)) this.alarm.set();
    this.#heardSincePass = false;
  }

  /** Call it when the queue has just answered. Until then, a failure may be the queue's, and be logged as that. */
  queueAnswered(afterOutage: boolean): void {
    if (afterOutage) this.alarm.set();
    else if (this.#untoldReason)
      this.#context.log.warn({ reason: this.#untoldReason }, 'The listener failed and will be reopened');
    this.#untoldReason = undefined;
  }

  #failed(error: unknown): void {
    const now = this.#context.clock.now();
    if (Math.abs(now - this.#failedAt) > MINUTE) this.#failures = 0;
    this.#failedAt = now;
    this.alarm.set(now + backoff(++this.#failures, SECOND, LONGEST_WAIT));
    if (this.#failures > 1) return;
    this.#untoldReason = safeReason(error);
    this.#changed();
  }
}
