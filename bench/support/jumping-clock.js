import { setTimeout as sleep } from 'node:timers/promises';

/** The postmen count as idle once they have begun nothing for this long, in real time. */
const QUIET_MS = 40;

/** A clock for postmen. It stands while they work, and then jumps to their next wake. */
export function jumpingClock() {
  let now = Date.now();
  const sleepers = new Set();
  const clock = {
    now: () => now,
    sleep: (ms, signal) =>
      new Promise((resolve) => {
        function wake() {
          sleepers.delete(sleeper);
          signal?.removeEventListener('abort', wake);
          resolve();
        }
        const sleeper = { at: now + Math.max(ms, 1), wake };
        sleepers.add(sleeper);
        signal?.addEventListener('abort', wake);
        if (signal?.aborted) wake();
      }),
  };

  return {
    clock,
    countSleepers: () => sleepers.size,
    /** `activity` gives a number that grows whenever the postmen begin something. */
    async pass(ms, { isBusy, activity }) {
      for (const end = now + ms; now < end; ) {
        const [wasBusy, before] = [isBusy(), activity()];
        await sleep(QUIET_MS);
        if (wasBusy || isBusy() || activity() !== before) continue;
        now = Math.min(end, ...[...sleepers].map(({ at }) => at));
        if (now < end) for (const { at, wake } of [...sleepers]) if (at <= now) wake();
      }
    },
  };
}
