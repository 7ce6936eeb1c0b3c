import { isBilled, takesFiles } from '../../config/config.js';
import { prepare } from '../../destinations/carrier.js';
import { heldBy } from '../../queue/marks.js';
import { needsRouting, type Stored } from '../../queue/message.js';
import { MINUTE } from '../../support/units/duration.js';
import { Alerts } from '../alerts/alerts.js';
import type { Context } from '../context.js';
import type { Outlet } from '../delivery/context.js';
import { DeliveryLoop, type Patience } from '../delivery/loop.js';
import { Router } from '../routing/router.js';
import { keepHouse, tendFiles } from './housekeeping.js';
import { Job } from './job.js';
import { Listener } from './listener.js';
import { Outage } from './outage.js';
import { makePass } from './pass.js';
import { flushSoon } from './run-once.js';
import type { Schedule } from './schedule.js';

/** How long after a scheduled time a pass may still be unfinished before the worker counts as stalled. */
const STALLED_AFTER = MINUTE;
/** Passes, and at most as many minutes, between the loops' looks at a backlog that stands still. */
const LOOK_EVERY = 3;

/** Passes on the schedule, which guarantee delivery, and a watch on the queue, which only makes it prompt. */
export class Worker {
  readonly #context: Context;
  readonly #schedule: Schedule;
  readonly #alerts: Alerts;
  readonly #router: Router;
  readonly #outage: Outage;
  readonly #listener: Listener;
  readonly #deliveries = new Map<string, { loop: DeliveryLoop; job: Job }>();
  readonly #routing: Job;
  readonly #housekeeping: Job;
  readonly #tendingFiles: Job;
  readonly #listening: Job;
  readonly #ticking: Promise<void>;
  /** What the routing job has been asked for since it last began. A look seeks only messages that are not routed. */
  #wanted = { pass: true, look: false, changed: new Map<string, Stored>() };
  /** When a pass is needed whatever the schedule says, and when the schedule has its next. */
  #passNeededAt = Infinity;
  #passScheduledAt: number;
  #housekeptAt = -Infinity;
  #filesTendedAt = -Infinity;
  #routingFailed = false;
  #hasMadePass = false;
  #lastLook: { backlog?: number; at: number; passesSince: number } = { at: 0, passesSince: 0 };

  constructor(context: Context, outlets: readonly Outlet[], schedule: Schedule) {
    const { config, clock, stopping } = context;
    this.#context = context;
    this.#schedule = schedule;
    this.#alerts = new Alerts(context);
    this.#router = new Router(context, this.#alerts);
    this.#outage = new Outage(context);
    this.#passScheduledAt = clock.now();
    const job = (work: () => Promise<number>) => new Job(context, this.#outage, work);

    const patience: Patience = { horizon: () => clock.now(), waitsFor: ({ kind }) => kind === 'slot' };
    for (const outlet of outlets) {
      const loop = new DeliveryLoop(context, outlet, this.#router, this.#alerts);
      this.#deliveries.set(loop.name, { loop, job: job(() => loop.drain(patience)) });
    }
    const alertDelivery = this.#deliveries.get(config.postman.alertTo ?? '');
    this.#outage.alertLoop = alertDelivery?.loop;
    this.#alerts.onNotice = () => alertDelivery?.job.wake(this.#alerts.dueAt);
    this.#router.onRouted = (message) => this.#expect(message);

    this.#routing = job(() => this.#route());
    this.#housekeeping = job(() => this.#keepHouse());
    this.#tendingFiles = job(() => tendFiles(context, this.#alerts).then(() => Infinity));
    this.#listening = job(async () => {
      this.#listener.open();
      return Infinity;
    });
    this.#listener = new Listener(context, {
      changed: (messages) => this.#changed(messages),
      reopenAt: (time) => this.#listening.wake(time),
    });
    this.#ticking = schedule.run(() => this.#want('pass'), stopping);
    this.#routing.wake();
    // The first message should not wait for this.
    for (const { carrier } of outlets) void prepare(carrier);
  }

  /** Resolves once the posts in flight are finished and recorded. Abort `stopping` first. */
  async finish(): Promise<void> {
    const { log } = this.#context;
    const deliveries = [...this.#deliveries.values()];
    const jobs = [
      this.#routing,
      this.#housekeeping,
      this.#tendingFiles,
      this.#listening,
      ...deliveries.map(({ job }) => job),
    ];
    await Promise.all([this.#ticking, ...jobs.map(({ finished }) => finished)]);
    this.#listener.close();
    await this.#outage.posting;
    const written = await Promise.all(deliveries.map(({ loop }) => flushSoon(this.#context, loop)));
    if (written.includes(false))
      log.error({}, 'Some results could not be recorded, so their posts may repeat');
    else await this.#alerts.flush().catch(() => log.error({}, 'An alert could not be recorded'));
  }

  problem(): string | undefined {
    if (this.#outage.isOn) return 'The postman cannot use the queue.';
    const dueAt = Math.min(this.#passScheduledAt, this.#passNeededAt);
    return this.#context.clock.now() > dueAt + STALLED_AFTER
      ? 'The postman has stopped making passes.'
      : undefined;
  }

  #want(what: 'pass' | 'look'): void {
    this.#wanted[what] = true;
    this.#routing.wake();
  }

  #changed(messages: Stored[] | undefined): void {
    if (!messages) {
      this.#router.screen.doubt();
      this.#want('look');
    }
    for (const message of messages ?? []) this.#wanted.changed.set(message.id, message);
    this.#routing.wake();
  }

  async #route(): Promise<number> {
    const { clock } = this.#context;
    const { look, changed } = this.#wanted;
    // Woken with nothing asked for, it is the time that the last pass gave.
    const pass = this.#wanted.pass || clock.now() >= this.#passNeededAt || (!look && !changed.size);
    this.#wanted = { pass: false, look: false, changed: new Map() };
    try {
      if (changed.size) await this.#routeArrivals([...changed.values()], true);
      if (pass) await this.#pass();
      else if (look) await this.#look();
    } catch (error) {
      this.#wanted.pass = true;
      this.#routingFailed = true;
      throw error;
    }
    if (look) this.#housekeeping.wake();
    if (look || pass) this.#listener.queueAnswered(this.#routingFailed);
    this.#routingFailed = false;
    return this.#passNeededAt;
  }

  #routeArrivals(messages: Stored[], mayStayUnsaved: boolean): Promise<Stored[]> {
    if (messages.some((message) => message.files && needsRouting(message))) this.#tendFiles();
    return this.#router.route(messages, (routed) => mayStayUnsaved && this.#offer(routed));
  }

  /** Every look would read an unsaved message again, so only a lone one may stay so. */
  async #look(): Promise<void> {
    const route = (page: Stored[]) => this.#routeArrivals(page, page.length === 1);
    if (await this.#context.store.survey(this.#router.plan, route, true)) this.#wakeDeliveries();
  }

  async #pass(): Promise<void> {
    const { clock } = this.#context;
    // Later passes save what is still unsaved, for the same reason.
    const loops = this.#hasMadePass ? [] : [...this.#deliveries.values()].map(({ loop }) => loop);
    const offer = (routed: Stored) => loops.some((loop) => loop.offer(routed));
    const { pending, backlog, foundArrivals, nextAt } = await makePass(
      this.#context,
      this.#router,
      this.#alerts,
      offer,
    );
    this.#hasMadePass = true;
    if (pending && !this.#sparesLook(backlog)) this.#wakeDeliveries();
    this.#listener.passed(foundArrivals);
    if (Math.abs(clock.now() - this.#housekeptAt) >= this.#router.roster.every) this.#housekeeping.wake();
    if (Math.abs(clock.now() - this.#filesTendedAt) >= this.#router.roster.every) this.#tendFiles();
    this.#passNeededAt = nextAt;
    this.#passScheduledAt = clock.now() + this.#schedule.msToNext();
  }

  /** Each loop's look is billed. While a backlog stands still, their own timers and the listener mostly do. */
  #sparesLook(backlog: number | undefined): boolean {
    const { clock, config } = this.#context;
    const last = this.#lastLook;
    const isRecent = ++last.passesSince < LOOK_EVERY && Math.abs(clock.now() - last.at) < LOOK_EVERY * MINUTE;
    if (isBilled(config) && backlog !== undefined && backlog === last.backlog && isRecent) return true;
    this.#lastLook = { backlog, at: clock.now(), passesSince: 0 };
    return false;
  }

  async #keepHouse(): Promise<number> {
    this.#housekeptAt = this.#context.clock.now();
    await this.#alerts.refresh();
    await this.#alerts.endWaits();
    const nextAt = await keepHouse(this.#context, this.#alerts);
    this.#wakeForHeld();
    return nextAt;
  }

  #tendFiles(): void {
    this.#filesTendedAt = this.#context.clock.now();
    if (takesFiles(this.#context.config)) this.#tendingFiles.wake();
  }

  #offer(routed: Stored): boolean {
    for (const { loop, job } of this.#deliveries.values()) {
      if (!loop.offer(routed, { isIdle: !job.busy })) continue;
      job.wake();
      return true;
    }
    return false;
  }

  #expect(message: Stored): void {
    for (const { loop, job } of this.#deliveries.values()) job.wake(loop.expect(message));
    if (heldBy(message)) this.#wakeForHeld();
  }

  #wakeForHeld(): void {
    for (const [name, { job }] of this.#deliveries) job.wake(this.#alerts.spam.dueAt(name));
  }

  #wakeDeliveries(): void {
    for (const { job } of this.#deliveries.values()) job.wake();
  }
}
