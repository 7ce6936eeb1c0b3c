import type { Destination } from '../../config/config.js';
import { ALERTS_KEY } from '../../operations/alerts-record.js';
import { type LateReply, retryReply } from '../../operations/late-replies.js';
import { type Stored, stateOf } from '../../queue/message.js';
import { kindOf, type SharedRecord } from '../../queue/store.js';
import { MINUTE } from '../../support/duration.js';
import { Alerts } from '../alerts/alerts.js';
import type { Context } from '../context.js';
import { Lane } from '../delivery/loop.js';
import { Channel } from '../delivery/post.js';
import type { Ledger } from '../delivery/record.js';
import type { Carrier } from '../destinations/carrier.js';
import { planOf, route } from '../routing/route.js';

/** What outlives a run: how each destination is reached, and the results that are still to be written. */
export interface Route {
  destination: Destination;
  carrier: Carrier;
  ledger: Ledger;
}

/** Firestore bills each write, so the last run is noted this seldom there. */
const HEARTBEAT = 5 * MINUTE;

const HOUSEKEEPING_PAGE = 50;

/** The steps that a pass is made of, for `--once` and for the worker alike. */
export class Crew {
  readonly plan: string;
  readonly lanes: Lane[];
  readonly alerts: Alerts;
  readonly heartbeat: number;
  readonly #context: Context;

  constructor(context: Context, routes: readonly Route[]) {
    this.#context = context;
    this.plan = planOf(context.config);
    this.alerts = new Alerts(context);
    this.heartbeat = context.config.env.firebaseProjectId ? HEARTBEAT : 0;
    this.lanes = routes.map(
      ({ destination, carrier, ledger }) =>
        new Lane(context, new Channel(context, destination, carrier, this.alerts), ledger, this.alerts),
    );
  }

  route(message: Stored): Stored {
    return route(this.#context.config, this.plan, message, this.#context.clock.now());
  }

  /** Routes messages and saves them. One that another worker changed first is that worker's business. */
  async sort(messages: readonly Stored[]): Promise<Stored[]> {
    if (this.#context.stopping.aborted) return [];
    const results = await this.#context.store.save(messages.map((message) => this.route(message)));
    let revived = false;
    for (const [index, saved] of results.entries()) {
      const before = messages[index]?.hookpost;
      const reason = saved && stateOf(saved) === 'failed' && saved.hookpost?.reason;
      if (reason) this.alerts.failed({ destination: undefined, messageId: saved.id, reason });
      else if (saved && before && !Object.keys(before.to).length) revived = true;
    }
    if (revived) await this.alerts.recovered(undefined);
    await this.alerts.flush();
    return results.filter((saved) => saved !== undefined);
  }

  /** Finds alerts and late replies that wait, and deletes expired records. Resolves to when more is due. */
  async keepHouse(): Promise<number> {
    const { store, clock, log, dispatcher } = this.#context;
    const context = { shared: store.shared, log, dispatcher };
    const records = await store.shared.due(clock.now() + HEARTBEAT, HOUSEKEEPING_PAGE);
    const next = await Promise.all(
      records.map(async (record) => {
        const { key, dueAt = Infinity } = record;
        if (key === ALERTS_KEY) {
          this.alerts.dueAt = dueAt;
          this.alerts.onNotice();
        } else if (kindOf(key) === 'reply') {
          if (dueAt > clock.now()) return dueAt;
          return (await retryReply(context, record as SharedRecord<LateReply>))?.dueAt ?? Infinity;
        } else if (
          dueAt <= clock.now() &&
          (await store.shared.remove(record)) &&
          records.length === HOUSEKEEPING_PAGE
        ) {
          return clock.now();
        }
        return Infinity;
      }),
    );
    return Math.min(...next);
  }
}
