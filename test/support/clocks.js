import { systemClock } from '../../src/support/async/clock.ts';

/** The system's clock, which a test can put forward. Its sleeps are real. */
export function runningClock() {
  let ahead = 0;
  return {
    now: () => Date.now() + ahead,
    advance(ms) {
      ahead += ms;
    },
    sleep: systemClock.sleep,
  };
}

/** A clock that moves only when a test moves it, however long the work takes. `sleeps` has those under way. */
export function stillClock(now = Date.now()) {
  const sleeps = new Set();
  return {
    sleeps,
    now: () => now,
    advance(ms) {
      now += ms;
      for (const { until, end } of sleeps) if (until <= now) end();
    },
    sleep: (ms, signal) =>
      new Promise((resolve) => {
        if (ms <= 0 || signal?.aborted) return resolve();
        const sleep = { until: now + ms, end };
        function end() {
          sleeps.delete(sleep);
          signal?.removeEventListener('abort', end);
          resolve();
        }
        sleeps.add(sleep);
        signal?.addEventListener('abort', end);
      }),
  };
}
