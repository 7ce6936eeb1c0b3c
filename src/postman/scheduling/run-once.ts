import type { Gate } from '../../operations/destinations/gate.js';
import { allFinished } from '../../support/async/batches.js';
import { SECOND } from '../../support/units/duration.js';
import type { Context } from '../context.js';
import type { Outlet } from '../delivery/context.js';
import type { DeliveryLoop, Patience } from '../delivery/loop.js';
import { isFault } from '../delivery/post.js';
import { assemble } from '../parts.js';

export interface RunReport {
  /** Messages that a destination accepted, counted once for each destination. */
  delivered: number;
  /** Messages that failed for good. */
  failed: number;
  /** Posts that ended in anything but acceptance or a 429. */
  faults: number;
}

/** What a run waits out: a `Retry-After`, and the first few of the longer waits that repeated 429s earn. */
const LONGEST_WAITS = { asked: 30 * SECOND, earned: 5 * SECOND };
/** A destination that answers nothing but 429 must not keep a scheduled run alive for ever. */
const FRUITLESS_WAITING = 60 * SECOND;
const FRUITLESS_WAITS = 10;

/** One whole pass, and then the delivery of what was due by its end. */
export async function runOnce(base: Context, outlets: readonly Outlet[]): Promise<RunReport> {
  const report = { delivered: 0, failed: 0, faults: 0 };
  /** By destination, since its last accepted post. */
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
  const { outbox, alerts, pass, loops, housekeeper, fileKeeper, expiry, lookouts } = assemble(
    context,
    outlets,
  );

  await outbox.refresh();
  const { pending } = await pass.make('whole');
  const horizon = clock.now();

  const patienceOf = (destination: string): Patience => ({
    horizon: () => horizon,
    waitsAt(gate) {
      const all = [...(waits.get(destination) ?? []), gate.opensAt - clock.now()];
      waits.set(destination, all);
      const isBearable =
        all.length <= FRUITLESS_WAITS && all.reduce((sum, ms) => sum + ms) <= FRUITLESS_WAITING;
      if (isBearable && gate.opensAt <= clock.now() + longestWaitAt(gate) + 1) return true;
      log.warn(
        { destination, reason: gate.state },
        'Messages are left for a later run; see `hookpost status`',
      );
      return false;
    },
  });

  async function drain(loop: DeliveryLoop): Promise<void> {
    const { destination, recorder } = loop.context;
    for (let stumbles = 0; ; stumbles++) {
      try {
        await loop.drain(patienceOf(destination.name));
        return await recorder.flush();
      } catch (error) {
        const hadUnrecorded = recorder.size > 0;
        if (!(await loop.flushSoon()) || !hadUnrecorded || stumbles === 3) throw error;
      }
    }
  }

  // No loop is abandoned in the middle of a post because another could not reach the queue.
  await allFinished<unknown>([
    housekeeper.work(),
    fileKeeper.work(),
    ...(pending || alerts.hasOpenWaits ? loops.map(drain) : []),
  ]);
  await alerts.endWaits();
  for (const lookout of lookouts) await lookout.work();
  await allFinished(loops.filter(({ noticeAt }) => noticeAt <= clock.now()).map(drain));
  await expiry.work();
  return report;
}

function longestWaitAt({ state, opensAt, askedUntil }: Gate): number {
  if (opensAt <= askedUntil) return LONGEST_WAITS.asked;
  return state === 'rate-limited' ? LONGEST_WAITS.earned : -Infinity;
}
