import { createTask } from 'node-cron';
import type { Config } from '../../config/config.js';
import { systemClock } from '../../support/async/clock.js';
import { MINUTE, SECOND } from '../../support/units/duration.js';

export interface Schedule {
  /** Calls `tick` at each of its times, and resolves once `stopping` has aborted. */
  run(tick: () => void, stopping: AbortSignal): Promise<void>;
  msToNext(): number;
}

/**
 * Asks each minute, or second, whether the pattern matches. A timer set for the next match would skip the hour
 * that repeats when summer time ends, and sleep through a step of the clock.
 */
export function cronSchedule({ schedule, timezone }: Config['postman']): Schedule {
  const task = createTask(schedule, () => {}, { timezone });
  const step = schedule.trim().split(/\s+/).length > 5 ? SECOND : MINUTE;
  return {
    async run(tick, stopping) {
      for (let last = 0; !stopping.aborted; ) {
        let next = (Math.floor(Date.now() / step) + 1) * step;
        // A timer may fire a little early.
        if (next === last) next += step;
        await systemClock.sleep(next - Date.now(), stopping);
        if (!stopping.aborted && task.match(new Date(next))) tick();
        last = next;
      }
      await task.destroy();
    },
    msToNext: () => (task.getNextRuns(1)[0]?.getTime() ?? Infinity) - Date.now(),
  };
}
