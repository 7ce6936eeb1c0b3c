import { createTask } from 'node-cron';
import type { Config } from '../../config/config.js';
import type { Clock } from '../../support/async/clock.js';
import { MINUTE, SECOND } from '../../support/units/duration.js';

/**
 * Asks each minute, or second, whether `postman.schedule` matches. A timer set for the next match would skip the hour
 * that repeats when summer time ends, and sleep through a step of the clock.
 */
export class Schedule {
  readonly #settings: Config['postman'];
  readonly #clock: Clock;
  #asksAt = Infinity;

  constructor(settings: Config['postman'], clock: Clock) {
    this.#settings = settings;
    this.#clock = clock;
  }

  /** When it will next ask. */
  get asksAt(): number {
    return this.#asksAt;
  }

  /** Calls `tick` at each of its times, and resolves once `stopping` has aborted. */
  async run(tick: () => void, stopping: AbortSignal): Promise<void> {
    const { schedule, timezone } = this.#settings;
    const task = createTask(schedule, () => {}, { timezone });
    const step = schedule.trim().split(/\s+/).length > 5 ? SECOND : MINUTE;
    while (!stopping.aborted) {
      const next = (Math.floor(this.#clock.now() / step) + 1) * step;
      // A timer may fire a little early.
      this.#asksAt = next === this.#asksAt ? next + step : next;
      await this.#clock.sleep(this.#asksAt - this.#clock.now(), stopping);
      if (!stopping.aborted && task.match(new Date(this.#asksAt))) tick();
    }
    await task.destroy();
  }
}
