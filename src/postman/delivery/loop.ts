import { sendsTo } from '../../config/config.js';
import type { Notice } from '../../operations/alerts-record.js';
import { Line } from '../../queue/line.js';
import { dueTimes, isNewer, type Stored } from '../../queue/message.js';
import { needsRepair } from '../../queue/repair.js';
import type { Waiting } from '../../queue/store.js';
import { isDueTooLate } from '../../queue/stored-times.js';
import { MINUTE } from '../../support/units/duration.js';
import type { Alerts } from '../alerts/alerts.js';
import type { Context } from '../context.js';
import type { Router } from '../routing/router.js';
import { type Access, guessAccess, type Obstacle, obstacleIn, readAccess } from './access.js';
import { Composer } from './compose.js';
import type { DestinationContext, Outlet } from './context.js';
import { deliver } from './deliver.js';
import { postHeldNotice } from './held-notice.js';
import { noticePost, postNotice } from './notice.js';
import { alertIfLaggardIsOverdue, alertIfOverdue, noteIfLagging } from './overdue.js';
import { Pacer } from './pace.js';
import { send } from './post.js';

export interface Patience {
  /** Messages due later than this are left. */
  horizon(): number;
  /** Whether to wait for the obstacle to pass, or to end the drain. */
  waitsFor(obstacle: Obstacle): boolean;
}

/** Where one message needs mending, this many are looked at. */
const MENDING_PAGE = 50;

/** Decides when one destination is posted to. Loops share nothing but the queue, so none delays another. */
export class DeliveryLoop {
  readonly name: string;
  readonly #context: DestinationContext;
  readonly #router: Router;
  /** A message came while the loop had nothing to do, so none stands before it. */
  #hasArrivalInFront = false;

  constructor(context: Context, outlet: Outlet, router: Router, alerts: Alerts) {
    const { destination, carrier, recorder } = outlet;
    this.name = destination.name;
    this.#router = router;
    recorder.refused = router.setAside.refused;
    this.#context = {
      ...context,
      ...outlet,
      alerts,
      refused: router.setAside.refused,
      line: new Line(context.store, this.name, router.plan, (message) => this.#skips(message)),
      composer: new Composer(context, destination, carrier),
      pacer: new Pacer(context, destination),
      flow: { window: 4, continuing: false, probedAt: -Infinity },
    };
  }

  /** Results that the queue does not have yet. */
  get unrecorded(): number {
    return this.#context.recorder.size;
  }

  /** When Hookpost itself next has something to say here. */
  get noticeAt(): number {
    return Math.min(this.#alertAt, this.#context.alerts.spam.dueAt(this.name));
  }

  get #alertAt(): number {
    const { config, alerts } = this.#context;
    return config.postman.alertTo === this.name ? alerts.dueAt : Infinity;
  }

  flush(): Promise<void> {
    return this.#context.recorder.flush();
  }

  /** Takes note of a message that routing has seen. Gives the time at which it is due here, if ever. */
  expect(message: Stored): number {
    const time = this.#context.line.notice(message);
    if (time < Infinity) noteIfLagging(this.#context, message);
    return time;
  }

  /** Takes an arrival whose routing is not saved yet, to save it with its claim. False if it cannot. */
  offer(routed: Stored, { isIdle = false } = {}): boolean {
    const { line, clock } = this.#context;
    const hasOtherDestinations = dueTimes(routed).length > 1;
    if (hasOtherDestinations || !line.addUnsaved(routed, clock.now())) return false;
    this.#hasArrivalInFront ||= isIdle;
    return true;
  }

  /** Delivers what is due. Resolves to when there will be more to do. */
  async drain(patience: Patience): Promise<number> {
    await this.#deliverArrivalInFront();
    const nextAt = await this.#deliverLine(patience);
    await this.#saveArrivals();
    return nextAt;
  }

  async #deliverLine(patience: Patience): Promise<number> {
    const context = this.#context;
    const { clock, stopping, alerts, line, flow } = context;
    const busySince = clock.now();
    while (!stopping.aborted) {
      await this.flush();
      await alerts.flush();
      const laggardAt = await alertIfLaggardIsOverdue(context);
      const { first, at: messageAt } = await this.#first();
      await line.save(clock.now());
      const { noticeAt } = this;
      const noticeDue = noticeAt <= clock.now();
      if (!noticeDue && messageAt > patience.horizon()) {
        flow.continuing = false;
        await alerts.endWaits(this.name);
        return Math.min(messageAt, noticeAt, laggardAt, await alertIfOverdue(context, first));
      }
      const access = await this.#whenOpen(patience, first, busySince);
      if (typeof access === 'number') return Math.min(access, laggardAt);
      if (!noticeDue) await deliver(context, access, patience.horizon);
      else if (this.#alertAt <= clock.now()) await postNotice(context, access);
      else await postHeldNotice(context, access);
    }
    return Infinity;
  }

  /** Posts a notice without the queue, so unpaced and unrecorded. Resolves to whether it was accepted. */
  async postAtOnce(notice: Notice): Promise<boolean> {
    const context = this.#context;
    const { destination, flow, config } = context;
    const state = flow.lastAccess?.state ?? {};
    if (state.paused || (destination.install && !state.install)) return false;
    const { outcome } = await send(context, state, noticePost(context, notice), config.postman.timeout);
    return outcome.result === 'accepted';
  }

  /** A damaged message is not skipped even if it is not ours, since whoever meets it mends it. */
  #skips(message: Stored): boolean {
    if (isNewer(message) || this.#router.setAside.skips(message.id)) return true;
    return !sendsTo(this.#context.config, message.type, this.name) && !needsRepair(message);
  }

  /** Spares the look at the line, which a visitor would otherwise wait for. */
  async #deliverArrivalInFront(): Promise<void> {
    if (!this.#hasArrivalInFront) return;
    this.#hasArrivalInFront = false;
    const context = this.#context;
    const { clock, line } = context;
    const guess = line.unsaved.length === 1 ? guessAccess(context) : undefined;
    const access = guess ?? (await readAccess(context));
    if (!obstacleIn(context, access)) await deliver(context, access, () => clock.now(), line.unsaved);
  }

  /** Those that could not go now wait in the queue, where `status` and other workers see them. */
  async #saveArrivals(): Promise<void> {
    const { store, line, refused } = this.#context;
    const { unsaved } = line;
    if (!unsaved.length) return;
    await store.save(unsaved, refused);
    line.handOver(unsaved);
  }

  /** The first message in line, and when to look at it. Those that are stored wrong go back to routing first. */
  async #first(): Promise<{ first?: Waiting; at: number }> {
    const { line, clock, config, stopping } = this.#context;
    const isUsed = [...config.types.keys()].some((type) => sendsTo(config, type, this.name));
    if (!isUsed) return { at: Infinity };
    const isWrong = (message: Stored) =>
      needsRepair(message) || isDueTooLate(message, this.name, clock.now(), config.postman.lease);
    for (;;) {
      const { found, unreadFrom } = await line.next(1, clock.now());
      const [first] = found;
      if (!first || !isWrong(first)) return { first, at: first?.place.dueAt ?? unreadFrom };

      const wrong = (await line.next(MENDING_PAGE, clock.now())).found.filter(isWrong);
      line.handOver(wrong);
      const standing = await this.#router.route(wrong);
      const isStillWrong = standing.some(
        (message) => message.id === first.id && isWrong(message) && !this.#skips(message),
      );
      if (isStillWrong || stopping.aborted) return { at: clock.now() + MINUTE };
    }
  }

  /** Access once the way is open, or the time to come back. */
  async #whenOpen(
    patience: Patience,
    first: Stored | undefined,
    busySince: number,
  ): Promise<Access | number> {
    const context = this.#context;
    const { clock, stopping } = context;
    while (!stopping.aborted) {
      const access = await readAccess(context);
      const obstacle = obstacleIn(context, access);
      const isBlocked = obstacle !== undefined && obstacle.kind !== 'slot';
      const overdueAt = await alertIfOverdue(context, first, access, isBlocked ? undefined : busySince);
      if (!obstacle) return access;
      const until = Math.min(obstacle.until, overdueAt);
      if (!patience.waitsFor(obstacle)) return until;
      await clock.sleep(until - clock.now() + 1, stopping);
    }
    return Infinity;
  }
}
