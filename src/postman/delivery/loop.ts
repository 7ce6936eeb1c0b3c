import type { Stored } from '../../queue/message.js';
import type { Alerts } from '../alerts/alerts.js';
import type { Context } from '../context.js';
import { dueAt } from './claim.js';
import { Courier } from './deliver.js';
import { postNotice } from './notice.js';
import type { Access, Channel, Obstacle } from './post.js';
import type { Ledger } from './record.js';

export interface Patience {
  /** Messages due later than this are left. */
  horizon(): number;
  /** Whether to wait for the obstacle to pass, or to end the drain. */
  waitsFor(obstacle: Obstacle): boolean;
}

/** Decides when one destination is posted to. Lanes share nothing but the queue, so none delays another. */
export class Lane {
  readonly name: string;
  readonly #context: Context;
  readonly #channel: Channel;
  readonly #courier: Courier;
  readonly #ledger: Ledger;
  readonly #alerts: Alerts;

  constructor(context: Context, channel: Channel, ledger: Ledger, alerts: Alerts) {
    this.name = channel.destination.name;
    this.#context = context;
    this.#channel = channel;
    this.#courier = new Courier(context, channel, ledger, alerts);
    this.#ledger = ledger;
    this.#alerts = alerts;
  }

  /** Delivers what is due. Resolves to when there will be more to do. */
  async drain(patience: Patience): Promise<number> {
    const { store, clock, config, stopping } = this.#context;
    while (!stopping.aborted) {
      await this.#ledger.flush();
      await this.#alerts.flush();
      const [head] = await store.waiting(this.name, 1);
      const messageAt = head ? dueAt(head, this.name) : Infinity;
      const noticeAt = config.postman.alertTo === this.name ? this.#alerts.dueAt : Infinity;
      const noticeDue = noticeAt <= clock.now();
      if (!noticeDue && messageAt > patience.horizon()) {
        this.#courier.continuing = false;
        return Math.min(messageAt, noticeAt);
      }
      const access = await this.#whenOpen(patience);
      if (typeof access === 'number') return access;
      if (noticeDue) await postNotice(this.#context, this.#alerts, this.#channel, access);
      else await this.#courier.deliver(patience.horizon(), access);
    }
    return Infinity;
  }

  /** Takes a lone arrival whose routing is not saved yet. If the way is open, one write routes and claims it. */
  async offer(routed: Stored): Promise<void> {
    const access = await this.#channel.access();
    const now = this.#context.clock.now();
    if (this.#channel.obstacle(access) || dueAt(routed, this.name) > now)
      await this.#context.store.save([routed]);
    else await this.#courier.deliver(now, access, [routed]);
  }

  /** Access once the way is open, or the time to come back. */
  async #whenOpen(patience: Patience): Promise<Access | number> {
    const { clock, stopping } = this.#context;
    while (!stopping.aborted) {
      const access = await this.#channel.access();
      const obstacle = this.#channel.obstacle(access);
      if (!obstacle) return access;
      if (!patience.waitsFor(obstacle)) return obstacle.until;
      await clock.sleep(obstacle.until - clock.now() + 1, stopping);
    }
    return Infinity;
  }
}
