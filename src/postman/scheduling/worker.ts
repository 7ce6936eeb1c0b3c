import { isBilled } from '../../config/config.js';
import { prepare } from '../../destinations/carrier.js';
import type { Stored } from '../../queue/message.js';
import { Alarm } from '../../support/async/alarm.js';
import { isRecent } from '../../support/async/clock.js';
import { MINUTE } from '../../support/units/duration.js';
import type { Context } from '../context.js';
import type { Outlet } from '../delivery/context.js';
import type { Patience } from '../delivery/loop.js';
import { assemble, type Parts } from '../parts.js';
import { type Job, keepRunning } from './job.js';
import { Listener } from './listener.js';
import { Outage } from './outage.js';
import { EXTENTS, type Extent, type PassReport } from './pass.js';
import { Schedule } from './schedule.js';
import { FEW } from './survey.js';

/** How late a pass may be before the worker counts as stalled. */
const STALLED_AFTER = MINUTE;
/** Whole passes, and at most as many minutes, between the loops' looks at a backlog that stands still. */
const LOOK_EVERY = 3;

/**
 * A worker's states, the first that applies, each with what `/healthz` says of it.
 *
 * | State     | While                                     | Meanwhile                                            |
 * |-----------|-------------------------------------------|------------------------------------------------------|
 * | `stopped` | `stop` has been called                    | posts in flight are finished and recorded            |
 * | `cut off` | the last try of some job met an error     | that job runs again within 8 s, and the others go on |
 * | `stalled` | a whole pass is more than a minute late   | a call or a timer hangs, and only a restart helps    |
 * | `running` | none of those holds                       | each job runs when its alarm rings                   |
 */
const PROBLEMS = {
  stopped: 'The postman has been stopped.',
  'cut off': 'The postman cannot use the queue.',
  stalled: 'The postman has stopped making passes.',
  running: undefined,
};

/** What the next pass has been asked for. */
interface Request {
  extent: Extent;
  handed: Map<string, Stored>;
}

/** Passes on the schedule, which guarantee delivery, and a watch on the queue, which only makes it prompt. */
export class Worker {
  /** Resolves once `stopping` has aborted, and the posts in flight are finished and recorded. */
  readonly finished: Promise<void>;
  readonly #context: Context;
  readonly #parts: Parts;
  readonly #schedule: Schedule;
  readonly #listener: Listener;
  readonly #outage: Outage;
  readonly #passAlarm = new Alarm();
  #request: Request = { extent: 'handed', handed: new Map() };
  /** When the next whole pass is due, until that has been made. */
  #wholePassAt = Infinity;
  /** The loops' last look at their lines. */
  #look: { pending?: number; at: number; passesSince: number } = { at: 0, passesSince: 0 };

  constructor(context: Context, outlets: readonly Outlet[]) {
    const { config, clock } = context;
    this.#context = context;
    this.#parts = assemble(context, outlets);
    this.#schedule = new Schedule(config.postman, clock);
    this.#listener = new Listener(context, (messages) => this.#ask(messages ? 'handed' : 'new', messages));
    const alertLoop = this.#parts.loops.find(
      (loop) => loop.context.destination.name === config.postman.alertTo,
    );
    this.#outage = new Outage(context, alertLoop?.context);
    this.#ask('whole');
    this.finished = this.#run();
  }

  get state(): keyof typeof PROBLEMS {
    const { clock, stopping } = this.#context;
    if (stopping.aborted) return 'stopped';
    if (this.#outage.isOn) return 'cut off';
    return clock.now() > Math.min(this.#wholePassAt, this.#schedule.asksAt) + STALLED_AFTER
      ? 'stalled'
      : 'running';
  }

  get problem(): string | undefined {
    return PROBLEMS[this.state];
  }

  async #run(): Promise<void> {
    const context = this.#context;
    const { clock, log, stopping } = context;
    const { loops, alerts, housekeeper, fileKeeper, expiry, lookouts } = this.#parts;
    const patience: Patience = { horizon: () => clock.now(), waitsAt: () => false };
    const jobs: Job[] = [
      { alarm: this.#passAlarm, work: (isRetry) => this.#makePass(isRetry) },
      ...loops.map((loop) => ({ alarm: loop.context.alarm, work: () => loop.drain(patience) })),
      { alarm: housekeeper.alarm, work: () => this.#keepHouse() },
      fileKeeper,
      expiry,
      ...lookouts,
      this.#listener,
      this.#outage,
    ];
    // The first message should not wait for this.
    for (const loop of loops) void prepare(loop.context.carrier);
    const ticking = this.#schedule.run(() => this.#ask('whole'), stopping);
    housekeeper.alarm.set();
    fileKeeper.alarm.set();
    await Promise.all([ticking, ...jobs.map((job) => keepRunning(context, this.#outage, job))]);

    this.#listener.close();
    const written = await Promise.all(loops.map((loop) => loop.flushSoon()));
    if (written.includes(false))
      log.error({}, 'Some results could not be recorded, so their posts may repeat');
    else await alerts.flush().catch(() => log.error({}, 'An alert could not be recorded'));
  }

  #ask(extent: Extent, messages: Stored[] = []): void {
    const request = this.#request;
    if (EXTENTS.indexOf(extent) > EXTENTS.indexOf(request.extent)) request.extent = extent;
    for (const message of messages) request.handed.set(message.id, message);
    if (extent === 'whole') this.#wholePassAt = Math.min(this.#wholePassAt, this.#context.clock.now());
    if (extent === 'new') {
      this.#context.records.outdate();
      this.#parts.housekeeper.alarm.set();
    }
    this.#passAlarm.set();
  }

  async #makePass(isRetry: boolean): Promise<number> {
    const { pass, loops, expiry, lookouts } = this.#parts;
    const startedAt = this.#context.clock.now();
    const { extent: asked, handed } = this.#request;
    const wasAsked = asked !== 'handed' || handed.size > 0;
    const extent = isRetry || !wasAsked || startedAt >= this.#wholePassAt ? 'whole' : asked;
    this.#request = { extent: 'handed', handed: new Map() };

    const isWatched = asked !== 'new' && !isRetry;
    const report = await pass.make(extent, [...handed.values()], isWatched);
    if (extent === 'handed') return this.#wholePassAt;
    const isWorthALook = asked === 'new' ? report.pending !== 0 : this.#isTimeToLook(report);
    if (isWorthALook) for (const loop of loops) loop.context.alarm.set();
    this.#listener.queueAnswered(isRetry);
    if (extent === 'whole') {
      this.#listener.passed(report.foundArrivals);
      this.#wholePassAt = pass.neededAfter(startedAt);
      for (const { alarm } of [expiry, ...lookouts]) alarm.set();
    }
    return this.#wholePassAt;
  }

  /** Each loop's look is billed. While a backlog stands still, their own alarms and the listener mostly do. */
  #isTimeToLook({ pending = 0 }: PassReport): boolean {
    const { clock, config } = this.#context;
    const last = this.#look;
    const hasJustLooked =
      ++last.passesSince < LOOK_EVERY && isRecent(last.at, LOOK_EVERY * MINUTE, clock.now());
    if (!pending || (isBilled(config) && pending > FEW && pending === last.pending && hasJustLooked))
      return false;
    this.#look = { pending, at: clock.now(), passesSince: 0 };
    return true;
  }

  async #keepHouse(): Promise<number> {
    const { outbox, alerts, housekeeper } = this.#parts;
    await outbox.refresh();
    await alerts.endWaits();
    return housekeeper.work();
  }
}
