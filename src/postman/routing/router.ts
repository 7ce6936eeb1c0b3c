import { type Stored, stateOf } from '../../queue/message.js';
import type { Alerts } from '../alerts/alerts.js';
import type { Context } from '../context.js';
import { planOf, route } from './route.js';

/** Takes a routed message that is not saved yet, to save it together with its claim. False if it cannot. */
export type Shortcut = (routed: Stored) => boolean;

/** The one step that decides what becomes of a message before it is delivered. */
export class Router {
  readonly plan: string;
  readonly #context: Context;
  readonly #alerts: Alerts;

  constructor(context: Context, alerts: Alerts) {
    this.plan = planOf(context.config);
    this.#context = context;
    this.#alerts = alerts;
  }

  /** Routes messages and gives those that it saved. One that another worker changed first is that worker's. */
  async route(messages: readonly Stored[], shortcut?: Shortcut): Promise<Stored[]> {
    const { config, store, clock, stopping } = this.#context;
    if (stopping.aborted) return [];
    const routed = messages.map((message) => route(config, this.plan, message, clock.now()));
    const lone = messages.length === 1 && !messages[0]?.hookpost ? routed[0] : undefined;
    if (lone && shortcut?.(lone)) return [];

    const results = await store.save(routed);
    let revived = false;
    for (const [index, saved] of results.entries()) {
      const before = messages[index]?.hookpost;
      const reason = saved && stateOf(saved) === 'failed' && saved.hookpost?.reason;
      if (reason) this.#alerts.failed({ destination: undefined, messageId: saved.id, reason });
      else if (saved && before && !Object.keys(before.to).length) revived = true;
    }
    if (revived) await this.#alerts.recovered(undefined);
    await this.#alerts.flush();
    return results.filter((saved) => saved !== undefined);
  }
}
