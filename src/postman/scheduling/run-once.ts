import type { Stored } from '../../queue/message.js';
import { allFinished } from '../../support/async/batches.js';
import { withDeadline } from '../../support/async/clock.js';
import { SECOND } from '../../support/units/duration.js';
import { Alerts } from '../alerts/alerts.js';
import type { Context } from '../context.js';
import type { Obstacle } from '../delivery/access.js';
import type { Outlet } from '../delivery/context.js';
import { DeliveryLoop, type Patience } from '../delivery/loop.js';
import { isFault } from '../delivery/post.js';
import { Router } from '../routing/router.js';
import { keepHouse, tendFiles } from './housekeeping.js';
import { makePass } from './pass.js';

export interface RunReport {
  /** Messages that a destination accepted, counted once for each destination. */
  delivered: number;
  /** Messages that failed for good. */
  failed: number;
  /** Posts that ended in anything but acceptance or a 429. */
  faults: number;
}

/** What a run waits out: a `Retry-After`, and the first few of the longer waits that repeated 429s earn. */
const LONGEST_WAITS: Partial<Record<Obstacle['kind'], number>> = {
  'retry-after': 30 * SECOND,
  'rate-limited': 5 * SECOND,
};
/** A destination that answers nothing but 429 must not keep a scheduled run alive for ever. */
const FRUITLESS_WAITING = 60 * SECOND;
const FRUITLESS_WAITS = 10;

/** One pass: routes what is new, and delivers what was due by then. */
export async function runOnce(base: Context, outlets: readonly Outlet[]): Promise<RunReport> {
  const report = { delivered: 0, failed: 0, faults: 0 };
  const waits = new Map<string, number[]>();
  const context: Context = {
    ...base,
    emit(event) {
      if (event.type !== 'post') report[event.type]++;
      else if (event.result === 'accepted') waits.delete(event.destination);
      else if (isFault(event.result)) report.faults++;
      base.emit(event);
    },
  };
  const { clock, log } = context;
  const alerts = new Alerts(context);
  const router = new Router(context, alerts);
  const loops = outlets.map((outlet) => new DeliveryLoop(context, outlet, router, alerts));
  router.onRouted = (message) => {
    for (const loop of loops) loop.expect(message);
  };

  await alerts.refresh();
  const offer = (routed: Stored) => loops.some((loop) => loop.offer(routed));
  const { pending } = await makePass(context, router, alerts, offer);
  const horizon = clock.now();

  const patienceOf = ({ name }: DeliveryLoop): Patience => ({
    horizon: () => horizon,
    waitsFor({ kind, until }) {
      if (kind === 'slot') return true;
      const wait = until - clock.now();
      const all = [...(waits.get(name) ?? []), wait];
      waits.set(name, all);
      const bearable =
        all.length <= FRUITLESS_WAITS && all.reduce((sum, ms) => sum + ms) <= FRUITLESS_WAITING;
      if (bearable && wait <= (LONGEST_WAITS[kind] ?? -Infinity) + 1) return true;
      log.warn(
        { destination: name, reason: kind },
        'Messages are left for a later run; see `hookpost status`',
      );
      return false;
    },
  });

  async function drain(loop: DeliveryLoop): Promise<void> {
    for (let stumbles = 0; ; stumbles++) {
      try {
        await loop.drain(patienceOf(loop));
        return await loop.flush();
      } catch (error) {
        const unrecorded = loop.unrecorded > 0;
        if (!(await flushSoon(context, loop)) || !unrecorded || stumbles === 3) throw error;
      }
    }
  }

  // No loop is abandoned in the middle of a post because another could not reach the queue.
  await allFinished<unknown>([
    keepHouse(context, alerts),
    tendFiles(context, alerts),
    ...(pending || alerts.hasOpenWaits ? loops.map(drain) : []),
  ]);
  await alerts.endWaits();
  await allFinished(loops.filter(({ noticeAt }) => noticeAt <= clock.now()).map(drain));
  return report;
}

const LAST_WRITES = 4 * SECOND;

/** Keeps trying to write a loop's results for a few seconds before the process ends. False if that did not do. */
export async function flushSoon({ clock }: Context, loop: DeliveryLoop): Promise<boolean> {
  const until = clock.now() + LAST_WRITES;
  while (loop.unrecorded && clock.now() < until) {
    await withDeadline(loop.flush(), until - clock.now()).catch(() => clock.sleep(200));
  }
  return loop.unrecorded === 0;
}
