import { planOf } from '../../config/config.js';
import { waitForOtherSettings } from '../../operations/status/waits.js';
import { deliveriesOf } from '../../queue/deliveries.js';
import { heldBy } from '../../queue/marks.js';
import { needsRouting, type Stored, stateOf } from '../../queue/message.js';
import { MINUTE } from '../../support/units/duration.js';
import type { Alerts } from '../alerts/alerts.js';
import type { Context } from '../context.js';
import { Roster } from './roster.js';
import { leftDestinations, route } from './route.js';
import { Screen } from './screen.js';
import { SetAsideList } from './set-aside.js';

/** Takes a routed message that is not saved yet, to save it together with its claim. False if it cannot. */
export type Shortcut = (routed: Stored) => boolean;

interface Decision {
  before: Stored;
  after: Stored;
}

/** The one step that decides what becomes of a message before it is delivered. */
export class Router {
  readonly plan: string;
  readonly roster: Roster;
  readonly setAside: SetAsideList;
  readonly screen: Screen;
  /** Told of every message that has passed, as it now stands. */
  onRouted: (message: Stored) => void = () => {};
  readonly #context: Context;
  readonly #alerts: Alerts;
  #mended = { since: -Infinity, ids: new Set<string>() };

  constructor(context: Context, alerts: Alerts) {
    this.plan = planOf(context.config);
    this.roster = new Roster(context);
    this.setAside = new SetAsideList(context, this.roster);
    this.screen = new Screen(context, alerts);
    this.#context = context;
    this.#alerts = alerts;
  }

  /**
   * Saves what routing changes. Gives the messages as they now stand, but for those that others changed first and
   * those that took the shortcut.
   */
  async route(messages: readonly Stored[], shortcut?: Shortcut): Promise<Stored[]> {
    const { config, clock, stopping } = this.#context;
    if (stopping.aborted) return [];
    await this.#askAfterOtherPostmen(messages);
    const now = clock.now();
    if (Math.abs(now - this.#mended.since) >= MINUTE) this.#mended = { since: now, ids: new Set() };
    const routing = { config, plan: this.plan, roster: this.roster, now, justMended: this.#mended.ids };
    const all = messages.map((before) => ({ before, after: route(before, routing) }));
    const screened = await this.screen.screen(
      all.filter(isFirstRouting).map(({ after }) => after),
      now,
    );
    for (const decision of all) decision.after = screened.get(decision.after.id) ?? decision.after;

    const decisions: Decision[] = [];
    for (const decision of all) {
      const tookShortcut = isPlainArrival(decision) && shortcut?.(decision.after);
      if (!tookShortcut) decisions.push(decision);
    }
    for (const { before, after } of decisions) await this.#alertOfLeft(before, after);
    const standing = [
      ...decisions.filter(({ before, after }) => after === before).map(({ before }) => before),
      ...(await this.#save(decisions.filter(({ before, after }) => after !== before))),
    ];
    for (const message of standing) this.onRouted(message);
    await this.#tellOfScreening(standing.filter(({ id }) => screened.has(id)));
    return standing;
  }

  async #tellOfScreening(saved: readonly Stored[]): Promise<void> {
    for (const message of saved.filter(heldBy))
      this.#context.log.info({ id: message.id, check: heldBy(message) }, 'A message is held as spam');
    await this.#alerts.unverified(saved.filter(({ hookpost }) => hookpost?.unverified));
  }

  /** Nothing is alerted, dropped or failed on the strength of an old reading of the roster. */
  async #askAfterOtherPostmen(messages: readonly Stored[]): Promise<void> {
    const { config } = this.#context;
    const soonest = Math.min(config.postman.alertAfter, config.postman.grace);
    const routes = messages.flatMap((message) =>
      leftDestinations(message, config).map((name): [string, string] => [message.type, name]),
    );
    const types = messages.filter((message) => this.#awaitsItsType(message)).map(({ type }) => type);
    const inDoubt =
      routes.some((each) => this.roster.isSilent(soonest, ...each)) ||
      types.some((type) => this.roster.isSilent(soonest, type));
    if (inDoubt) await this.roster.consult(routes);
  }

  /** The alert comes before the write, because repeating it changes nothing and losing it would. */
  async #alertOfLeft(before: Stored, after: Stored): Promise<void> {
    const { config } = this.#context;
    const isOverdue = (name?: string) => this.roster.isSilent(config.postman.alertAfter, after.type, name);
    if (this.#awaitsItsType(after) && isOverdue()) await this.#alerts.waiting(waitForOtherSettings(after));
    for (const name of leftDestinations(after, config).filter(isOverdue))
      await this.#alerts.waiting(waitForOtherSettings(after, name));

    if (after.hookpost?.reason || before.read) return;
    for (const name of leftDestinations(before, config).filter((each) => !after.hookpost?.to[each]))
      await this.#alerts.dropped(name, after, this.roster.lastSeenAt(after.type, name));
  }

  async #save(changes: Decision[]): Promise<Stored[]> {
    if (!changes.length) return [];
    const results = await this.#context.store.save(
      changes.map(({ after }) => after),
      this.setAside.refused,
    );
    const standing: Stored[] = [];
    const written: Decision[] = [];
    for (const [index, { before }] of changes.entries()) {
      const saved = results[index];
      if (saved) {
        standing.push(saved);
        written.push({ before, after: saved });
        continue;
      }
      this.#mended.ids.delete(before.id);
      if (this.setAside.skips(before.id)) standing.push(before);
    }
    await this.#alertOfWritten(written);
    await this.setAside.remove(written.map(({ after }) => after.id));
    return standing;
  }

  async #alertOfWritten(written: Decision[]): Promise<void> {
    for (const { before, after } of written) {
      const reason = stateOf(after) === 'failed' && after.hookpost?.reason;
      if (reason && reason !== before.hookpost?.reason)
        this.#alerts.failed({ destination: undefined, messageId: before.id, reason });
    }
    if (written.some(isRevival)) await this.#alerts.recovered(undefined);
    await this.#alerts.flush();
  }

  #awaitsItsType(message: Stored): boolean {
    return needsRouting(message) && !this.#context.config.types.has(message.type);
  }
}

/** Nobody has to be told of its routing. */
function isPlainArrival({ before, after }: Decision): boolean {
  return !before.hookpost && !after.hookpost?.unverified;
}

function isRevival({ before, after }: Decision): boolean {
  const hadNoDestination = before.hookpost !== undefined && !deliveriesOf(before).length;
  return hadNoDestination && stateOf(after) === 'pending';
}

function isFirstRouting({ before, after }: Decision): boolean {
  return !deliveriesOf(before).length && deliveriesOf(after).length > 0 && stateOf(after) === 'pending';
}
