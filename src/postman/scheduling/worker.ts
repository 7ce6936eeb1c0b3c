import { createTask, type ScheduledTask } from 'node-cron';
import { noteRun } from '../../operations/heartbeat.js';
import { dueTimes, needsRouting, type Stored } from '../../queue/message.js';
import { backoff, MINUTE, SECOND } from '../../support/duration.js';
import { safeReason } from '../../support/errors.js';
import { loadHttpClient } from '../../support/post.js';
import { Alerts } from '../alerts/alerts.js';
import { type Context, heartbeatOf } from '../context.js';
import type { Outlet } from '../delivery/context.js';
import { DeliveryLoop, type Patience } from '../delivery/loop.js';
import { Router } from '../routing/router.js';
import { keepHouse } from './housekeeping.js';
import { Job, type Supervisor } from './job.js';
import { flushSoon } from './run-once.js';

/** How long after a scheduled time a pass may still be unfinished before the worker counts as stalled. */
const GRACE = MINUTE;

/** Passes on the schedule, which guarantee delivery, and a watch on the queue, which only makes it prompt. */
export class Worker implements Supervisor {
  readonly #context: Context;
  readonly #outlets: readonly Outlet[];
  readonly #alerts: Alerts;
  readonly #router: Router;
  readonly #schedule: ScheduledTask;
  readonly #loops = new Map<string, { job: Job; offered?: Stored }>();
  readonly #sorting: Job;
  readonly #housekeeping: Job;
  readonly #watching: Job;
  /** What the sorting job has been asked for since it last began. */
  #wanted = { pass: true, look: false, arrivals: new Map<string, Stored>() };
  readonly #failing = new Map<Job, string>();
  #unwatch: (() => void) | undefined;
  #watchFailures = 0;
  #heardSincePass = false;
  #heartbeatAt = 0;
  #passDueAt: number;

  constructor(context: Context, outlets: readonly Outlet[], options: { heartbeat: boolean }) {
    const { config, clock } = context;
    this.#context = context;
    this.#outlets = outlets;
    this.#alerts = new Alerts(context);
    this.#router = new Router(context, this.#alerts);
    this.#passDueAt = clock.now();
    if (!options.heartbeat) this.#heartbeatAt = Infinity;

    const patience: Patience = { horizon: () => clock.now(), waitsFor: ({ kind }) => kind === 'slot' };
    for (const outlet of outlets) {
      const loop = new DeliveryLoop(context, outlet, this.#alerts);
      const entry: { job: Job; offered?: Stored } = {
        job: new Job(context, this, async () => {
          const { offered } = entry;
          if (offered) await loop.offer(offered);
          entry.offered = undefined;
          return loop.drain(patience);
        }),
      };
      this.#loops.set(loop.name, entry);
    }
    this.#alerts.onNotice = () => this.#loops.get(config.postman.alertTo ?? '')?.job.wake(this.#alerts.dueAt);
    this.#sorting = new Job(context, this, () => this.#sort());
    this.#housekeeping = new Job(context, this, () => keepHouse(context, this.#alerts));
    this.#watching = new Job(context, this, async () => this.#watch());

    const { schedule, timezone } = config.postman;
    this.#schedule = createTask(schedule, () => this.#want('pass'), {
      timezone,
      suppressMissedWarning: true,
    });
    this.#schedule.start();
    this.#sorting.wake();
    // The first message should not wait for this.
    void loadHttpClient();
  }

  /** Resolves once the posts in flight are finished and recorded. Abort `stopping` first. */
  async finish(): Promise<void> {
    await this.#schedule.destroy();
    const jobs = [
      this.#sorting,
      this.#housekeeping,
      this.#watching,
      ...[...this.#loops.values()].map(({ job }) => job),
    ];
    await Promise.all(jobs.map(({ finished }) => finished));
    this.#unwatch?.();
    const written = await Promise.all(
      this.#outlets.map(({ recorder }) => flushSoon(this.#context, recorder)),
    );
    if (written.includes(false))
      this.#context.log.error({}, 'Some results could not be recorded, so their posts may repeat');
    else
      await this.#alerts.flush().catch(() => this.#context.log.error({}, 'An alert could not be recorded'));
  }

  problem(): string | undefined {
    if (this.#failing.size) return 'The postman cannot use the queue.';
    return this.#context.clock.now() > this.#passDueAt + GRACE
      ? 'The postman has stopped making passes.'
      : undefined;
  }

  failed(job: Job, error: unknown): void {
    const reason = safeReason(error);
    if (![...this.#failing.values()].includes(reason))
      this.#context.log.error({}, `${reason} The postman keeps trying.`);
    this.#failing.set(job, reason);
  }

  succeeded(job: Job): void {
    if (this.#failing.delete(job) && !this.#failing.size) this.#context.log.info({}, 'The queue works again');
  }

  #want(what: 'pass' | 'look'): void {
    this.#wanted[what] = true;
    this.#sorting.wake();
  }

  /** A pass routes by the current plan. A look takes only new messages, so two plans cannot take turns for ever. */
  async #sort(): Promise<number> {
    const { pass, look, arrivals } = this.#wanted;
    this.#wanted = { pass: false, look: false, arrivals: new Map() };
    try {
      if (pass) await this.#pass();
      if (look) this.#housekeeping.wake();
      if (look && (await this.#context.store.survey(undefined, (page) => this.#take(page))))
        this.#wakeLoops();
      else if (arrivals.size) await this.#take([...arrivals.values()]);
    } catch (error) {
      this.#wanted.pass = true;
      throw error;
    }
    return Infinity;
  }

  async #pass(): Promise<void> {
    const { store, clock } = this.#context;
    let missed = false;
    const pending = await store.survey(this.#router.plan, async (page) => {
      missed ||= page.some((message) => needsRouting(message));
      await this.#router.route(page);
    });
    if (pending) this.#wakeLoops();
    // A watch that said nothing of new messages has gone silent.
    if (!this.#unwatch || (missed && !this.#heardSincePass)) this.#watching.wake();
    this.#heardSincePass = false;
    if (clock.now() >= this.#heartbeatAt) {
      this.#heartbeatAt = await noteRun(store.shared, clock.now(), heartbeatOf(this.#context.config));
      this.#housekeeping.wake();
    }
    this.#passDueAt = this.#schedule.getNextRun()?.getTime() ?? Infinity;
  }

  async #take(arrivals: Stored[]): Promise<void> {
    const saved = await this.#router.route(arrivals, (routed) => this.#offer(routed));
    for (const message of saved) this.#expect(message);
  }

  /** Hands a message with one destination to that destination's loop, if it is idle. */
  #offer(routed: Stored): boolean {
    const [only, ...others] = dueTimes(routed);
    if (!only || others.length) return false;
    const entry = this.#loops.get(only[0]);
    if (!entry || entry.job.busy || entry.offered) return false;
    entry.offered = routed;
    entry.job.wake();
    return true;
  }

  #expect(message: Stored): void {
    for (const [destination, dueAt] of dueTimes(message)) this.#loops.get(destination)?.job.wake(dueAt);
  }

  #wakeLoops(): void {
    for (const { job } of this.#loops.values()) job.wake();
  }

  #watch(): number {
    const { store, clock, log } = this.#context;
    this.#unwatch?.();
    this.#unwatch = store.watch({
      changed: (messages) => {
        this.#heardSincePass = true;
        if (!messages) return this.#want('look');
        this.#watchFailures = 0;
        for (const message of messages) {
          if (!needsRouting(message)) this.#expect(message);
          else this.#wanted.arrivals.set(message.id, message);
        }
        if (this.#wanted.arrivals.size) this.#sorting.wake();
      },
      failed: (error) => {
        if (!this.#watchFailures++)
          log.warn({ reason: safeReason(error) }, 'The listener failed and will be reopened');
        this.#watching.wake(clock.now() + backoff(this.#watchFailures, SECOND, MINUTE));
      },
    });
    return Infinity;
  }
}
