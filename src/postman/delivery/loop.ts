import type { Stored } from '../../queue/message.js';
import type { Alerts } from '../alerts/alerts.js';
import type { Context } from '../context.js';
import { type Access, type Obstacle, obstacleIn, readAccess } from './access.js';
import { dueAt } from './claim.js';
import { Composer } from './compose.js';
import type { DestinationContext, Outlet } from './context.js';
import { deliver } from './deliver.js';
import { postNotice } from './notice.js';
import { Pacer } from './pace.js';
import type { Recorder } from './record.js';

export interface Patience {
  /** Messages due later than this are left. */
  horizon(): number;
  /** Whether to wait for the obstacle to pass, or to end the drain. */
  waitsFor(obstacle: Obstacle): boolean;
}

/** Decides when one destination is posted to. Loops share nothing but the queue, so none delays another. */
export class DeliveryLoop {
  readonly name: string;
  readonly recorder: Recorder;
  readonly #context: DestinationContext;

  constructor(context: Context, outlet: Outlet, alerts: Alerts) {
    const { destination, carrier, recorder } = outlet;
    this.name = destination.name;
    this.recorder = recorder;
    this.#context = {
      ...context,
      ...outlet,
      alerts,
      composer: new Composer(context.config, destination, carrier),
      pacer: new Pacer(context, destination),
      flow: { window: 4, continuing: false },
    };
  }

  /** Delivers what is due. Resolves to when there will be more to do. */
  async drain(patience: Patience): Promise<number> {
    const context = this.#context;
    const { store, clock, config, stopping, alerts } = context;
    while (!stopping.aborted) {
      await this.recorder.flush();
      await alerts.flush();
      const [head] = await store.waiting(this.name, 1);
      const messageAt = head ? dueAt(head, this.name) : Infinity;
      const noticeAt = config.postman.alertTo === this.name ? alerts.dueAt : Infinity;
      const noticeDue = noticeAt <= clock.now();
      if (!noticeDue && messageAt > patience.horizon()) {
        context.flow.continuing = false;
        return Math.min(messageAt, noticeAt);
      }
      const access = await this.#whenOpen(patience);
      if (typeof access === 'number') return access;
      if (noticeDue) await postNotice(context, access);
      else await deliver(context, access, patience.horizon());
    }
    return Infinity;
  }

  /** Takes a lone arrival whose routing is not saved yet. If the way is open, one write routes and claims it. */
  async offer(routed: Stored): Promise<void> {
    const context = this.#context;
    const access = await readAccess(context);
    const now = context.clock.now();
    if (obstacleIn(context, access) || dueAt(routed, this.name) > now) await context.store.save([routed]);
    else await deliver(context, access, now, [routed]);
  }

  /** Access once the way is open, or the time to come back. */
  async #whenOpen(patience: Patience): Promise<Access | number> {
    const { clock, stopping } = this.#context;
    while (!stopping.aborted) {
      const access = await readAccess(this.#context);
      const obstacle = obstacleIn(this.#context, access);
      if (!obstacle) return access;
      if (!patience.waitsFor(obstacle)) return obstacle.until;
      await clock.sleep(obstacle.until - clock.now() + 1, stopping);
    }
    return Infinity;
  }
}
