// When the search index is worked on. A search finds every message whatever the index lacks, only more slowly.
import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Store } from '../../queue/store.js';
import { SECOND } from '../../support/units/duration.js';

/** Between two steps, for other processes to get at the queue. */
const GAP_MS = 3;
/** While the process spends more of its time than this on other work, the index waits. */
const BUSY = 0.5;

/** For a command that can wait. On a full disk it gives up, so that searching and purging still work. */
export async function finishIndex(store: Store, progress?: (count: number) => void): Promise<void> {
  for (let count = 0; ; await sleep(GAP_MS)) {
    const done = await store.updateIndex().catch(() => 0);
    if (!done) return;
    count += done;
    progress?.(count);
  }
}

/** For a server: works on the index while there is little else to do, and keeps no process alive. */
export function keepIndex(store: Store): { stop(): Promise<void> } {
  const stopping = new AbortController();
  const working = indexWhenIdle(store, stopping.signal);
  return {
    stop() {
      stopping.abort();
      return working;
    },
  };
}

async function indexWhenIdle(store: Store, signal: AbortSignal): Promise<void> {
  for (let pause = SECOND; ; ) {
    const before = performance.eventLoopUtilization();
    await sleep(pause, undefined, { signal, ref: false }).catch(() => {});
    if (signal.aborted) return;
    const isBusy = performance.eventLoopUtilization(before).utilization > BUSY;
    const done = !isBusy && (await store.updateIndex().catch(() => 0));
    pause = done ? 2 * GAP_MS : SECOND;
  }
}
