// Decides what the owner is told: one notice when trouble starts, one when it ends, and for failures that
// keep coming at most one more an hour.
import { ALERTS_KEY, type AlertsRecord, type OpenWait, wholeRecord } from '../../operations/alerts-record.js';
import { explainSpace, type Space } from '../../operations/status/space.js';
import { countUnverified } from '../../operations/status/unverified.js';
import type { Wait } from '../../operations/status/waits.js';
import { changeShared } from '../../queue/change.js';
import { lastAttempt } from '../../queue/deliveries.js';
import { changeDestination } from '../../queue/destination-state.js';
import { needsRouting, type Stored, stateOf } from '../../queue/message.js';
import { DAY } from '../../support/units/duration.js';
import type { Context } from '../context.js';
import { HeldNotices } from './held.js';
import { countFailure, dueOf, endWait, type Failure, mendTimes, sumUp, tell } from './outbox.js';

const DROPS_ARE_REMEMBERED = 30 * DAY;

export class Alerts {
  /** When the record next needs attention, as far as this process knows. */
  dueAt = Infinity;
  /** Called when there may be a notice to post. */
  onNotice: () => void = () => {};
  readonly spam: HeldNotices;
  readonly #context: Context;
  #failures: Failure[] = [];
  /** As last read. Without `postman.alertTo` it lives here alone, and keeps the log from repeating itself. */
  #record = wholeRecord();

  constructor(context: Context) {
    this.#context = context;
    this.spam = new HeldNotices(context);
  }

  get hasOpenWaits(): boolean {
    return this.#record.waits.length > 0;
  }

  async refresh(): Promise<void> {
    await this.change(() => false);
  }

  async held(destination: string, reason: string): Promise<void> {
    await this.change((record, now) => {
      if (record.held.includes(destination)) return false;
      record.held.push(destination);
      return tell(record, { event: 'held', destination, reason }, now);
    });
  }

  /** Tells of messages that have waited too long, once for each destination and cause. */
  async waiting({ destination, cause, reason, messageId }: Wait): Promise<void> {
    const isKnown = ({ waits, held }: AlertsRecord) =>
      waits.some((wait) => wait.destination === destination && wait.cause === cause) ||
      (cause === 'held' && held.some((name) => name === destination));
    if (isKnown(this.#record)) return;
    const told = await this.change((record, now) => {
      if (isKnown(record)) return false;
      record.waits.push({ destination, cause, messageId });
      return tell(record, { event: 'held', kind: 'waiting', destination, cause, reason, messageId }, now);
    });
    if (told)
      this.#context.log.warn({ destination, cause, reason, id: messageId }, 'Messages have waited too long');
  }

  /**
   * Ends the waits whose message waits no more, so that the next is told of again. A destination's loop knows when
   * its line is clear, and ends its own; without a name, this ends those that no loop looks after.
   */
  async endWaits(destination?: string): Promise<void> {
    const { store } = this.#context;
    const open = this.#record.waits.filter((wait) =>
      destination === undefined
        ? !this.#hasLoop(wait)
        : this.#hasLoop(wait) && wait.destination === destination,
    );
    for (const wait of open) {
      const fate = fateOf(await store.get(wait.messageId ?? ''), wait);
      if (fate === 'pending') continue;
      await this.change((record, now) => endWait(record, wait, fate === 'delivered', now));
    }
  }

  /** Tells once of all that is dropped for a destination whose postman was last seen at `lastSeenAt`. */
  async dropped(destination: string, message: Stored, lastSeenAt: number): Promise<void> {
    const isKnown = ({ dropped }: AlertsRecord) => (dropped[destination] ?? -Infinity) >= lastSeenAt;
    if (isKnown(this.#record)) return;
    const messageId = message.id;
    const reason = lastAttempt(message, destination)?.reason;
    const told = await this.change((record, now) => {
      if (isKnown(record)) return false;
      const recent = Object.entries(record.dropped).filter(([, at]) => now - at < DROPS_ARE_REMEMBERED);
      record.dropped = { ...Object.fromEntries(recent), [destination]: now };
      record.held = record.held.filter((name) => name !== destination);
      return tell(record, { event: 'held', kind: 'dropped', destination, reason, messageId }, now);
    });
    if (told)
      this.#context.log.error(
        { destination, reason, id: messageId },
        'Messages are dropped for a destination',
      );
  }

  /** Counts the messages that were taken without a check of their captcha, and tells of them now and then. */
  async unverified(messages: readonly Stored[]): Promise<void> {
    const { store, clock, log } = this.#context;
    const last = messages.at(-1);
    const reason = last?.hookpost?.unverified;
    if (!reason || !(await countUnverified(store.shared, messages.length, reason, clock.now()))) return;
    log.warn({ reason, id: last.id }, 'Messages are taken unverified');
    await this.change((record, now) =>
      tell(record, { event: 'held', kind: 'unverified', reason, messageId: last.id }, now),
    );
  }

  /** Tells once that the space for files is nearly full, and again only after there was room in between. */
  async space(space: Space): Promise<void> {
    const isKnown = (record: AlertsRecord) => Boolean(record.space) === space.nearlyFull;
    if (isKnown(this.#record)) return;
    const reason = explainSpace(space);
    const changed = await this.change((record, now) => {
      if (isKnown(record)) return false;
      record.space = space.nearlyFull;
      if (space.nearlyFull) tell(record, { event: 'held', kind: 'space', reason }, now);
      return true;
    });
    if (changed && space.nearlyFull) this.#context.log.warn({ reason }, 'The space for files is nearly full');
  }

  async recovered(destination: string | undefined): Promise<void> {
    await this.change((record, now) => {
      const incident = record.incidents.find((each) => each.destination === destination);
      const wasHeld = record.held.some((name) => name === destination);
      if (!incident?.open && !wasHeld) return false;
      record.held = record.held.filter((name) => name !== destination);
      // The owner takes this for the end of the trouble, so a wait that goes on is told of again.
      record.waits = record.waits.filter((wait) => wait.destination !== destination || !this.#hasLoop(wait));
      if (incident) incident.open = false;
      return tell(record, { event: 'recovered', destination }, now);
    });
  }

  /** Logs a message that failed for good, and keeps it for the next `flush`. */
  failed(failure: Failure): void {
    const { destination, messageId: id, reason } = failure;
    this.#context.log.error({ id, destination, reason }, 'A message failed; `hookpost retry` revives it');
    this.#context.emit({ type: 'failed', destination });
    if (this.#context.config.postman.alertTo !== undefined) this.#failures.push(failure);
  }

  async flush(): Promise<void> {
    const failures = this.#failures.splice(0);
    if (!failures.length) return;
    try {
      for (const name of new Set(failures.flatMap(({ destination }) => destination ?? []))) {
        await changeDestination(this.#context.store.shared, name, ({ failing }) =>
          failing ? undefined : { failing: true },
        );
      }
      await this.change((record, now) => {
        for (const failure of failures) countFailure(record, failure, now);
        return true;
      });
    } catch (error) {
      this.#failures.push(...failures);
      throw error;
    }
  }

  /** `edit` changes the record in place, and says whether it did. So does this, once that is stored. */
  async change(edit: (record: AlertsRecord, now: number) => boolean): Promise<boolean> {
    const { config, store, clock } = this.#context;
    if (config.postman.alertTo === undefined) return edit(this.#record, clock.now());
    let record = this.#record;
    let edited = false;
    await changeShared<Partial<AlertsRecord>>(store.shared, ALERTS_KEY, (stored) => {
      const now = clock.now();
      record = wholeRecord(stored);
      const mended = mendTimes(record, now, config.postman.lease);
      const summedUp = sumUp(record, now);
      edited = edit(record, now);
      if (!edited && !mended && !summedUp) return undefined;
      const dueAt = dueOf(record);
      return { value: record, dueAt: dueAt < Infinity ? dueAt : undefined };
    });
    this.#record = record;
    this.dueAt = dueOf(record);
    this.onNotice();
    return edited;
  }

  #hasLoop({ destination = '', cause }: OpenWait): boolean {
    return cause !== 'other-settings' && this.#context.config.destinations.has(destination);
  }
}

function fateOf(message: Stored | undefined, { destination, cause }: OpenWait): string | undefined {
  if (!message) return undefined;
  const state = stateOf(message);
  if (needsRouting(message)) return state;
  // A message that waited for a postman with its type has found one, whatever it waits for now.
  if (destination === undefined) return cause === 'other-settings' && state === 'pending' ? 'routed' : state;
  const own = message.hookpost?.to[destination]?.state;
  return own === 'pending' ? state : own;
}
