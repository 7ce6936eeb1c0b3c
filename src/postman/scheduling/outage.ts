import { isBilled } from '../../config/config.js';
import { keyOf } from '../../records/outbox.js';
import { Alarm } from '../../support/async/alarm.js';
import { safeReason } from '../../support/errors.js';
import type { Context } from '../context.js';
import type { DestinationContext } from '../delivery/context.js';
import { postWithoutQueue } from '../delivery/notices.js';
import { type Outbox, outboxInMemory } from '../outbox/outbox.js';
import type { Job, Supervisor } from './job.js';

const KEY = keyOf({ event: 'waiting', cause: 'queue' });

/**
 * Hears of the jobs that cannot use the queue, and logs each cause once. If that lasts, its own job tells the owner,
 * from an outbox in memory.
 */
export class Outage implements Supervisor, Job {
  readonly alarm = new Alarm();
  readonly #context: Context;
  readonly #alertTo: DestinationContext | undefined;
  readonly #outbox: Outbox;
  readonly #failing = new Set<Job>();
  readonly #causes = new Set<string>();
  #since = 0;

  constructor(context: Context, alertTo: DestinationContext | undefined) {
    this.#context = context;
    this.#alertTo = alertTo;
    this.#outbox = outboxInMemory(context);
  }

  get isOn(): boolean {
    return this.#failing.size > 0;
  }

  failed(job: Job, error: unknown): void {
    const { clock, log } = this.#context;
    const reason = safeReason(error);
    this.#since = this.isOn ? Math.min(this.#since, clock.now()) : clock.now();
    this.#failing.add(job);
    if (!this.#causes.has(reason)) log.error({}, `${reason} The postman keeps trying.`);
    this.#causes.add(reason);
    this.alarm.set(this.#since + this.#context.config.postman.alertAfter);
  }

  /** While only writes fail, each try would be billed for its reads. */
  async beforeRetry(): Promise<void> {
    if (isBilled(this.#context.config)) await this.#context.store.checkWritable();
  }

  succeeded(job: Job): void {
    if (!this.#failing.delete(job) || this.isOn) return;
    this.#causes.clear();
    this.#context.log.info({}, 'The queue works again');
    this.alarm.set();
  }

  async work(): Promise<number> {
    const { config, clock } = this.#context;
    const alertTo = this.#alertTo;
    if (!alertTo) return Infinity;
    if (!this.isOn) await this.#outbox.end(KEY, { event: 'recovered', cause: 'queue' });
    else if (clock.now() - this.#since >= config.postman.alertAfter)
      await this.#outbox.say(KEY, { event: 'waiting', cause: 'queue', reason: [...this.#causes].at(-1) });
    await this.#outbox.sendNext((entry) => postWithoutQueue(alertTo, entry));
    return this.#outbox.dueAt();
  }
}
