import { type Config, isBilled, waysOf } from '../../config/config.js';
import {
  HEARTBEAT_KEY,
  type Heartbeat,
  lastSeen,
  type RouteSeen,
  routeKey,
  type SetAside,
  silentAt,
} from '../../operations/heartbeat.js';
import { changeShared } from '../../queue/change.js';
import { targetOf } from '../../queue/destination-state.js';
import { isAhead } from '../../queue/stored-times.js';
import { DAY, MINUTE, SECOND } from '../../support/units/duration.js';
import type { Context } from '../context.js';

/** After an outage or a step of the clock, the other postmen get this long to show that they still run. */
const BENEFIT_OF_DOUBT = 75 * SECOND;
const SWEEPS_ARE_REMEMBERED = 30 * DAY;

/** Firestore bills each write, so a postman notes its settings seldom, but well within the limits that go by that. */
function intervalOf({ postman }: Config): number {
  return Math.max(Math.min(5 * MINUTE, postman.grace / 3, postman.alertAfter / 3), 100);
}

/** What this postman knows of all the postmen on its queue: which type each sends where, and when it last ran. */
export class Roster {
  readonly every: number;
  readonly #context: Context;
  readonly #own: Map<string, string | undefined>;
  #record: Heartbeat = {};
  #readAt: number | undefined;
  #doubtsUntil = -Infinity;

  constructor(context: Context) {
    const { types, destinations } = context.config;
    const targetNamed = (name: string) => {
      const destination = destinations.get(name);
      return destination && targetOf(destination);
    };
    this.#context = context;
    this.every = intervalOf(context.config);
    this.#own = new Map(
      [...types.keys()].flatMap((name) =>
        waysOf(context.config, name).map((each) => [routeKey(name, each), targetNamed(each)]),
      ),
    );
  }

  get setAside(): readonly SetAside[] {
    return this.#record.setAside ?? [];
  }

  sweptAt(plan: string): number {
    return this.#record.sweptAt?.[plan] ?? -Infinity;
  }

  /** When this postman's settings are next to be noted. */
  get beatAt(): number {
    return (
      Math.min(...[...this.#own.keys()].map((key) => this.#record.routes?.[key]?.at ?? -Infinity)) +
      this.every
    );
  }

  /** Notes that a postman with these settings runs, if that is due. Resolves to whether this one wrote it. */
  async beat(): Promise<boolean> {
    const { config, clock, notesRuns } = this.#context;
    const isDue = () => !isBilled(config) || clock.now() >= this.beatAt;
    if (!isDue() && !isAhead(this.#readAt, clock.now())) return false;
    return this.change((record, now) => {
      if (!isDue()) return undefined;
      const own = [...this.#own].map(([key, target]) => [key, { at: now, every: this.every, target }]);
      return { routes: { ...record.routes, ...Object.fromEntries(own) }, ...(notesRuns && { at: now }) };
    });
  }

  knows(type: string, destination?: string): boolean {
    return lastSeen(this.#record, type, destination) !== undefined;
  }

  /** Whether no postman with the type, or with its way to the destination, has run for `span`. */
  isSilent(span: number, type: string, destination?: string): boolean {
    const seen = lastSeen(this.#record, type, destination);
    return !seen || this.#context.clock.now() >= this.#silentAt(seen, span);
  }

  lastSeenAt(type: string, destination: string): number {
    return lastSeen(this.#record, type, destination)?.at ?? 0;
  }

  lastTarget(type: string, destination: string): string | undefined {
    return lastSeen(this.#record, type, destination)?.target;
  }

  /** When each route of other settings will have been silent for long enough to alert, and to be given up. */
  deadlines(): number[] {
    const { alertAfter, grace } = this.#context.config.postman;
    return Object.entries(this.#record.routes ?? {})
      .filter(([key]) => !this.#own.has(key))
      .flatMap(([, seen]) => [this.#silentAt(seen, alertAfter), this.#silentAt(seen, grace)]);
  }

  /** Reads the record anew, and starts the grace of those routes that messages wait for and no postman has noted. */
  async consult(routes: readonly [type: string, destination: string][] = []): Promise<void> {
    await this.change((record, now) => {
      const unknown = routes.filter(([type, destination]) => !this.knows(type, destination));
      const found = unknown.map(([type, destination]) => [
        routeKey(type, destination),
        { at: now, every: 0 },
      ]);
      return found.length ? { routes: { ...record.routes, ...Object.fromEntries(found) } } : undefined;
    });
  }

  /** Notes a reading of all pending messages, which has dealt with the routes that were given up by its start. */
  async noteSweep(plan: string, startedAt: number): Promise<void> {
    const { grace } = this.#context.config.postman;
    await this.change(({ routes = {}, sweptAt = {} }) => {
      const current = Object.entries(routes).filter(
        ([key, seen]) => this.#own.has(key) || startedAt < this.#silentAt(seen, grace),
      );
      const recent = Object.entries(sweptAt).filter(([, at]) => startedAt - at < SWEEPS_ARE_REMEMBERED);
      return {
        routes: Object.fromEntries(current),
        sweptAt: { ...Object.fromEntries(recent), [plan]: startedAt },
      };
    });
  }

  /** `edit` gives the parts to replace, or undefined for none. Resolves to whether it wrote. */
  async change(edit: (record: Heartbeat, now: number) => Heartbeat | undefined): Promise<boolean> {
    const { store, clock } = this.#context;
    let before = this.#record;
    try {
      const written = await changeShared<Heartbeat>(store.shared, HEARTBEAT_KEY, (stored = {}) => {
        const now = clock.now();
        before = this.#take(stored, now);
        const changes = edit(before, now);
        return changes || before !== stored ? { value: { ...before, ...changes } } : undefined;
      });
      this.#record = written?.value ?? before;
      return written !== undefined;
    } catch (error) {
      this.#readAt = -Infinity;
      throw error;
    }
  }

  /** Takes a record as it was read, and gives it without times that lie in the future. */
  #take(stored: Heartbeat, now: number): Heartbeat {
    const { grace } = this.#context.config.postman;
    const wasAway = this.#readAt !== undefined && now - this.#readAt > 2 * this.every;
    if (wasAway) this.#doubtsUntil = now + Math.min(BENEFIT_OF_DOUBT, grace);
    this.#readAt = now;
    this.#record = stored;

    const routes = Object.entries(stored.routes ?? {});
    const times = [stored.at, ...routes.map(([, { at }]) => at), ...Object.values(stored.sweptAt ?? {})];
    if (!times.some((time) => isAhead(time, now))) return stored;
    // The clock has been put back. Without `sweptAt`, every postman looks for other such times in the messages.
    this.#doubtsUntil = Math.min(this.#doubtsUntil, now + BENEFIT_OF_DOUBT);
    this.#record = {
      at: stored.at && Math.min(stored.at, now),
      routes: Object.fromEntries(routes.map(([key, seen]) => [key, { ...seen, at: Math.min(seen.at, now) }])),
      setAside: stored.setAside?.map((entry) => ({
        ...entry,
        since: Math.min(entry.since, now),
        retryAt: now,
      })),
    };
    return this.#record;
  }

  #silentAt(seen: RouteSeen, span: number): number {
    return Math.max(silentAt(seen, span), this.#doubtsUntil);
  }
}
