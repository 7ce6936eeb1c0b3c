import type { Alarm } from '../../support/async/alarm.js';
import { backoff, SECOND } from '../../support/units/duration.js';
import type { Context } from '../context.js';

/** From the start of a failed try to the next. It bounds how long recovery takes. */
const LONGEST_RETRY = 8 * SECOND;

/** Work that runs whenever its alarm rings, never twice at once. It resolves to when it wants to run again. */
export interface Job {
  alarm: Alarm;
  work(isRetry: boolean): Promise<number>;
}

export interface Supervisor {
  failed(job: Job, error: unknown): void;
  /** Rejects if another try has no chance. */
  beforeRetry(): Promise<void>;
  succeeded(job: Job): void;
}

/** Resolves once the postman has stopped. A job that throws runs again soon. */
export async function keepRunning(
  { clock, stopping }: Context,
  supervisor: Supervisor,
  job: Job,
): Promise<void> {
  for (let failures = 0; await job.alarm.rings(clock, stopping); ) {
    const startedAt = clock.now();
    try {
      if (failures) await supervisor.beforeRetry();
      job.alarm.set(await job.work(failures > 0));
      failures = 0;
      supervisor.succeeded(job);
    } catch (error) {
      supervisor.failed(job, error);
      const spent = Math.max(clock.now() - startedAt, 0);
      await clock.sleep(Math.max(backoff(++failures, SECOND, LONGEST_RETRY) - spent, SECOND), stopping);
      job.alarm.set();
    }
  }
}
