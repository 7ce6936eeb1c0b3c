import type { Stored } from '../../queue/message.js';
import { safeReason } from '../../support/errors.js';
import { backoff, MINUTE, SECOND } from '../../support/units/duration.js';
import type { Context } from '../context.js';

const LONGEST_WAIT = 10 * SECOND;

export interface ListenerOwner {
  /** With the changed messages when the store has them at hand; without, anything may have changed. */
  changed(messages?: Stored[]): void;
  /** Asks for `open` to be called at that time. */
  reopenAt(time: number): void;
}

/** The watch on the queue, which only makes delivery prompt. It is reopened when it fails or has gone silent. */
export class Listener {
  readonly #context: Context;
  readonly #owner: ListenerOwner;
  #close: (() => void) | undefined;
  #heardSincePass = false;
  #failures = 0;
  #failedAt = -Infinity;
  #untoldReason: string | undefined;

  constructor(context: Context, owner: ListenerOwner) {
    this.#context = context;
    this.#owner = owner;
  }

  open(): void {
    this.close();
    this.#close = this.#context.store.watch({
      changed: (messages) => {
        this.#heardSincePass = true;
        this.#owner.changed(messages);
      },
      failed: (error) => this.#failed(error),
    });
  }

  close(): void {
    this.#close?.();
  }

  /** A listener that said nothing of the new messages that a pass found has gone silent. */
  passed(foundArrivals: boolean): void {
    if (!this.#close || (foundArrivals && !this.#heardSincePass)) this.#owner.reopenAt(-Infinity);
    this.#heardSincePass = false;
  }

  /** Call it when the queue has just answered. Until then, a failure may be the queue's, and be logged as that. */
  queueAnswered(afterOutage: boolean): void {
    if (this.#untoldReason && !afterOutage)
      this.#context.log.warn({ reason: this.#untoldReason }, 'The listener failed and will be reopened');
    if (afterOutage) this.#owner.reopenAt(-Infinity);
    this.#untoldReason = undefined;
  }

  #failed(error: unknown): void {
    const now = this.#context.clock.now();
    if (Math.abs(now - this.#failedAt) > MINUTE) this.#failures = 0;
    this.#failedAt = now;
    this.#owner.reopenAt(now + backoff(++this.#failures, SECOND, LONGEST_WAIT));
    if (this.#failures > 1) return;
    this.#untoldReason = safeReason(error);
    this.#owner.changed();
  }
}
