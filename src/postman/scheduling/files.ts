import { isBilled, takesFiles } from '../../config/config.js';
import { readSpace } from '../../operations/status/space.js';
import { clearAbandoned } from '../../queue/files.js';
import { needsRouting, type Stored } from '../../queue/message.js';
import { Alarm } from '../../support/async/alarm.js';
import { HOUR } from '../../support/units/duration.js';
import type { Context } from '../context.js';
import type { Alerts } from '../outbox/alerts.js';
import { beatInterval } from '../routing/roster.js';
import type { Job } from './job.js';

/** Deletes the files that no message keeps, and warns before their space is full. */
export class FileKeeper implements Job {
  readonly alarm = new Alarm();
  readonly #context: Context;
  readonly #alerts: Alerts;

  constructor(context: Context, alerts: Alerts) {
    this.#context = context;
    this.#alerts = alerts;
  }

  routed(message: Stored, before: Stored): void {
    if (message.files && needsRouting(before) && message !== before) this.alarm.set();
  }

  async work(): Promise<number> {
    const { config, store, clock } = this.#context;
    if (!takesFiles(config)) return Infinity;
    await clearAbandoned(store.files, clock.now());
    await this.#alerts.space(await readSpace(config, store));
    // Firestore bills a read for each thousand files that are summed.
    return clock.now() + (isBilled(config) ? HOUR : beatInterval(config));
  }
}
