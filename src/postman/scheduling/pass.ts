// The one way in which a postman finds work, for `--once` and for the worker alike.
import { isBilled } from '../../config/config.js';
import { isNewer, needsRouting, type Stored, stateOf } from '../../queue/message.js';
import type { Query } from '../../queue/query.js';
import { inBatches } from '../../support/async/batches.js';
import type { Context } from '../context.js';
import type { Alerts } from '../outbox/alerts.js';
import { unknownType } from '../routing/check.js';
import { beatInterval, type Roster } from '../routing/roster.js';
import type { Router } from '../routing/router.js';
import { ROUTING_PAGE, survey } from './survey.js';

/**
 * How far a pass looks. Each extent includes those before it.
 *
 * | Extent   | Asked for by                                          | It routes                                        |
 * |----------|-------------------------------------------------------|--------------------------------------------------|
 * | `handed` | the listener, with the messages that changed          | those                                            |
 * | `new`    | the listener, when it cannot say what changed         | those that have yet to be routed                 |
 * | `whole`  | a start, the schedule, a deadline, an error, `--once` | those that are revived, set aside or due a sweep |
 */
export const EXTENTS = ['handed', 'new', 'whole'] as const;
export type Extent = (typeof EXTENTS)[number];

export interface PassReport {
  /** Undefined if they were not counted. */
  pending?: number;
  /** It routed a message that no postman had seen. */
  foundArrivals: boolean;
}

interface Collaborators {
  roster: Roster;
  router: Router;
  alerts: Alerts;
}

export class Pass {
  readonly #context: Context & Collaborators;

  constructor(context: Context, collaborators: Collaborators) {
    this.#context = { ...context, ...collaborators };
  }

  /** When a whole pass is needed after one that began at that time, whatever the schedule says. */
  neededAfter(time: number): number {
    const { config, roster, setAside } = this.#context;
    const overdue = setAside.entries.map(({ since }) => since + config.postman.alertAfter);
    // A little late, so that a scheduled pass usually comes first.
    const beatAt = roster.beatAt() + beatInterval(config) / 4;
    return Math.min(beatAt, ...[...roster.deadlines(), ...overdue].filter((each) => each > time));
  }

  async make(extent: Extent, handed: readonly Stored[] = [], isWatched = false): Promise<PassReport> {
    const { config, records, roster } = this.#context;
    const report: PassReport = { foundArrivals: false };
    const unseen = new Map(handed.map((message) => [message.id, message]));
    const route = async (page: Stored[]) => {
      const hasArrivals = page.some(needsRouting);
      // A listener that has missed these messages may have missed a mark too.
      if (hasArrivals && extent === 'whole' && !report.foundArrivals) records.outdate();
      const standing = await this.#route(page);
      report.foundArrivals ||= hasArrivals && standing.some((message) => !page.includes(message));
      for (const { id } of page) unseen.delete(id);
      return standing;
    };

    const beat = extent === 'whole' ? await roster.beat() : undefined;
    if (beat) await this.#reviveKnownTypes();
    if (extent === 'new' && !isBilled(config))
      await this.#routeFound({ order: 'any', state: 'pending', unrouted: true });
    else if (extent !== 'handed') report.pending = await survey({ ...this.#context, route, isWatched }, beat);
    // These come last, so that none is due before an older one that the listener has missed.
    if (unseen.size) await this.#route([...unseen.values()]);
    if (beat) await this.#retrySetAside();
    if (extent === 'whole') await this.#alertOfSetAside();
    return report;
  }

  async #route(messages: Stored[]): Promise<Stored[]> {
    const { router, setAside } = this.#context;
    const standing = await router.route(messages);
    await setAside.addNewer(messages.filter((message) => isNewer(message) && stateOf(message) === 'pending'));
    return standing;
  }

  async #routeFound(query: Query): Promise<void> {
    for await (const page of inBatches(this.#context.store.find(query), ROUTING_PAGE))
      await this.#route(page);
  }

  /** Messages that failed because no postman had their type come back with one that has it. */
  #reviveKnownTypes(): Promise<void> {
    const reasons = [...this.#context.config.types.keys()].map(unknownType);
    return this.#routeFound({ order: 'any', state: 'failed', reasons });
  }

  async #retrySetAside(): Promise<void> {
    const { store, setAside } = this.#context;
    for (const { id } of setAside.entries.filter((entry) => !setAside.skips(entry.id))) {
      const message = await store.get(id);
      if (!message || stateOf(message) !== 'pending') await setAside.remove([id]);
      // Counting it as damaged makes routing write it, which is the test.
      else await this.#route([{ ...message, damaged: true }]);
    }
  }

  async #alertOfSetAside(): Promise<void> {
    const { clock, config, setAside, alerts } = this.#context;
    const overdue = setAside.entries.find(({ since }) => clock.now() - since >= config.postman.alertAfter);
    if (!overdue) return;
    const { id: messageId, reason, since } = overdue;
    await alerts.waiting({ cause: 'set-aside', reason, since, messageId });
  }
}
