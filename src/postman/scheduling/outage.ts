import { isBilled } from '../../config/config.js';
import type { Notice } from '../../operations/alerts-record.js';
import { safeReason } from '../../support/errors.js';
import { MINUTE } from '../../support/units/duration.js';
import { newNotice } from '../alerts/outbox.js';
import type { Context } from '../context.js';
import type { DeliveryLoop } from '../delivery/loop.js';
import type { Job, Supervisor } from './job.js';

/** Hears of the jobs that cannot use the queue. It logs each cause once, and tells the owner if it lasts. */
export class Outage implements Supervisor {
  /** The loop of `postman.alertTo`. */
  alertLoop: DeliveryLoop | undefined;
  /** Settles when no notice is on its way. */
  posting: Promise<void> = Promise.resolve();
  readonly #context: Context;
  readonly #failing = new Set<Job>();
  readonly #causes = new Set<string>();
  #since = 0;
  #told = false;
  #triedToTellAt = -Infinity;

  constructor(context: Context) {
    this.#context = context;
  }

  get isOn(): boolean {
    return this.#failing.size > 0;
  }

  failed(job: Job, error: unknown): void {
    const { clock, config, log } = this.#context;
    const [reason, now] = [safeReason(error), clock.now()];
    this.#since = this.isOn ? Math.min(this.#since, now) : now;
    this.#failing.add(job);
    if (!this.#causes.has(reason)) log.error({}, `${reason} The postman keeps trying.`);
    this.#causes.add(reason);

    const isOverdue = now - this.#since >= config.postman.alertAfter;
    if (!isOverdue || Math.abs(now - this.#triedToTellAt) < MINUTE) return;
    this.#triedToTellAt = now;
    this.#tell(true, { event: 'held', kind: 'waiting', cause: 'queue', reason });
  }

  /** While only writes fail, each try would be billed for its reads. */
  async beforeRetry(): Promise<void> {
    if (isBilled(this.#context.config)) await this.#context.store.checkWritable();
  }

  succeeded(job: Job): void {
    if (!this.#failing.delete(job) || this.isOn) return;
    this.#causes.clear();
    this.#triedToTellAt = -Infinity;
    this.#context.log.info({}, 'The queue works again');
    this.#tell(false, { event: 'recovered', cause: 'queue' });
  }

  /** The outbox is in the queue, so these notices go without it. */
  #tell(isOn: boolean, notice: Omit<Notice, 'id' | 'at'>): void {
    this.posting = this.posting.then(async () => {
      if (this.#told === isOn) return;
      const arrived = await this.alertLoop?.postAtOnce(newNotice(notice, this.#context.clock.now()));
      this.#told = isOn && arrived === true;
    });
  }
}
