import { noteRun } from '../../operations/heartbeat.js';
import { allFinished } from '../../support/batches.js';
import { withDeadline } from '../../support/clock.js';
import { SECOND } from '../../support/duration.js';
import { Alerts } from '../alerts/alerts.js';
import { type Context, heartbeatOf } from '../context.js';
import type { Outlet } from '../delivery/context.js';
import { DeliveryLoop, type Patience } from '../delivery/loop.js';
import type { Recorder } from '../delivery/record.js';
import { Router } from '../routing/router.js';
import { keepHouse } from './housekeeping.js';

export interface RunReport {
  /** Messages that a destination accepted, counted once for each destination. */
  delivered: number;
  /** Messages that failed for good. */
  failed: number;
  /** Posts that ended in anything but acceptance or a 429. */
  faults: number;
}

const LONGEST_RETRY_AFTER = 30 * SECOND;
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
      else if (event.result !== 'rate-limited') report.faults++;
      base.emit(event);
    },
  };
  const { store, clock, log, config } = context;
  const alerts = new Alerts(context);
  const router = new Router(context, alerts);
  const loops = outlets.map((outlet) => new DeliveryLoop(context, outlet, alerts));

  const pending = await store.survey(router.plan, async (page) => void (await router.route(page)));
  await noteRun(store.shared, clock.now(), heartbeatOf(config));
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
      if (kind === 'retry-after' && wait <= LONGEST_RETRY_AFTER + 1 && bearable) return true;
      log.warn(
        { destination: name, reason: kind },
        'Messages are left for a later run; see `hookpost status`',
      );
      return false;
    },
  });

  async function drain(loop: DeliveryLoop): Promise<void> {
    const { recorder } = loop;
    for (let stumbles = 0; ; stumbles++) {
      try {
        await loop.drain(patienceOf(loop));
        return await recorder.flush();
      } catch (error) {
        const unrecorded = recorder.size > 0;
        if (!(await flushSoon(context, recorder)) || !unrecorded || stumbles === 3) throw error;
      }
    }
  }

  // No loop is abandoned in the middle of a post because another could not reach the queue.
  await allFinished<unknown>([keepHouse(context, alerts), ...(pending ? loops.map(drain) : [])]);
  const alertLoop = loops.find(({ name }) => name === config.postman.alertTo);
  if (alertLoop && alerts.dueAt <= clock.now()) await drain(alertLoop);
  return report;
}

const LAST_WRITES = 4 * SECOND;

/** Keeps trying to write a recorder for a few seconds before the process ends. False if that did not do. */
export async function flushSoon({ clock }: Context, recorder: Recorder): Promise<boolean> {
  const until = clock.now() + LAST_WRITES;
  while (recorder.size && clock.now() < until) {
    await withDeadline(recorder.flush(), until - clock.now(), () => new Error('late')).catch(() =>
      clock.sleep(200),
    );
  }
  return recorder.size === 0;
}
