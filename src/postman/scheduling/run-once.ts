import { noteRun } from '../../operations/heartbeat.js';
import { allFinished } from '../../support/batches.js';
import { withDeadline } from '../../support/clock.js';
import { SECOND } from '../../support/duration.js';
import type { Context } from '../context.js';
import type { Lane, Patience } from '../delivery/loop.js';
import type { Ledger } from '../delivery/record.js';
import { Crew, type Route } from './crew.js';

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
export async function runOnce(base: Context, routes: readonly Route[]): Promise<RunReport> {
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
  const crew = new Crew(context, routes);

  const pending = await store.survey(crew.plan, async (page) => void (await crew.sort(page)));
  await noteRun(store.shared, clock.now(), crew.heartbeat);
  const horizon = clock.now();

  const patienceOf = ({ name }: Lane): Patience => ({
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

  async function drain(lane: Lane): Promise<void> {
    const { ledger } = routes[crew.lanes.indexOf(lane)] as Route;
    for (let stumbles = 0; ; stumbles++) {
      try {
        await lane.drain(patienceOf(lane));
        return await ledger.flush();
      } catch (error) {
        const unrecorded = ledger.size > 0;
        if (!(await flushSoon(context, ledger)) || !unrecorded || stumbles === 3) throw error;
      }
    }
  }

  // No lane is abandoned in the middle of a post because another could not reach the queue.
  await allFinished<unknown>([crew.keepHouse(), ...(pending ? crew.lanes.map(drain) : [])]);
  const alertLane = crew.lanes.find(({ name }) => name === config.postman.alertTo);
  if (alertLane && crew.alerts.dueAt <= clock.now()) await drain(alertLane);
  return report;
}

const LAST_WRITES = 4 * SECOND;

/** Keeps trying to write a ledger for a few seconds before the process ends. False if that did not do. */
export async function flushSoon({ clock }: Context, ledger: Ledger): Promise<boolean> {
  const until = clock.now() + LAST_WRITES;
  while (ledger.size && clock.now() < until) {
    await withDeadline(ledger.flush(), until - clock.now(), () => new Error('late')).catch(() =>
      clock.sleep(200),
    );
  }
  return ledger.size === 0;
}
