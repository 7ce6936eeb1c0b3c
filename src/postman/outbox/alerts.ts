// Decides what the owner is told: one alert when trouble starts, one when it ends, and for failures that
// keep coming at most one more an hour.
import { explainSpace, type Space } from '../../operations/status/space.js';
import type { Wait } from '../../operations/status/waits.js';
import { lastAttempt } from '../../queue/deliveries.js';
import { needsRouting, type Stored, stateOf } from '../../queue/message.js';
import { changeDestination } from '../../records/kinds/destination.js';
import type { ProofsOfType } from '../../records/kinds/proofs.js';
import { countUnverified } from '../../records/kinds/unverified.js';
import type { Alert } from '../../records/notices.js';
import {
  isSaid,
  KEYS_LAST,
  keyOf,
  saidOf,
  withFailure,
  withNotice,
  withoutKeys,
} from '../../records/outbox.js';
import { DAY, HOUR } from '../../support/units/duration.js';
import type { Context } from '../context.js';
import { type Outbox, outboxInMemory } from './outbox.js';

type Failure = Pick<Alert, 'destination' | 'messageId' | 'reason'>;
type OpenWait = Pick<Alert, 'destination' | 'cause' | 'messageId'>;

const heldKey = (destination: string | undefined) => keyOf({ event: 'held', destination });

export class Alerts {
  readonly #context: Context;
  readonly #outbox: Outbox;
  readonly #failures: Failure[] = [];

  /** Without `postman.alertTo`, an outbox that nobody empties keeps the log from repeating itself. */
  constructor(context: Context, outbox: Outbox) {
    const isHeard = context.config.postman.alertTo !== undefined;
    this.#context = context;
    this.#outbox = isHeard ? outbox : outboxInMemory(context);
  }

  get hasOpenWaits(): boolean {
    return saidOf(this.#outbox.state, 'waiting').length > 0;
  }

  /** Whether the owner has heard that messages wait for the destination, and not yet that they go again. */
  hasToldOf(destination: string): boolean {
    const { state } = this.#outbox;
    return (
      isSaid(state, heldKey(destination)) ||
      saidOf(state, 'waiting').some((wait) => this.#loopOf(wait) === destination)
    );
  }

  async held(destination: string, reason: string): Promise<void> {
    await this.#outbox.say(heldKey(destination), { event: 'held', destination, reason });
  }

  /** Tells of messages that have waited too long, once for each destination and cause. */
  async waiting({ destination, cause, reason, messageId }: Wait): Promise<void> {
    const alert: Alert = { event: 'waiting', destination, cause, reason, messageId };
    const key = cause === 'held' ? heldKey(destination) : keyOf(alert);
    if (await this.#outbox.say(key, alert, { messageId }))
      this.#context.log.warn({ destination, cause, reason, id: messageId }, 'Messages have waited too long');
  }

  /**
   * Ends the waits whose message waits no more, so that the next is told of again. A destination's loop knows when
   * its line is clear, and ends its own; without a name, this ends those that no loop looks after.
   */
  async endWaits(loop?: string): Promise<void> {
    for (const wait of saidOf(this.#outbox.state, 'waiting').filter((each) => this.#loopOf(each) === loop)) {
      const { key, destination, cause, messageId = '' } = wait;
      const fate = fateOf(await this.#context.store.get(messageId), wait);
      if (fate === 'pending') continue;
      await this.#outbox.change((state, now) => {
        if (!isSaid(state, key)) return undefined;
        const rest = withoutKeys(state, [key]);
        const stillWaits = saidOf(rest, 'waiting').some((other) => other.destination === destination);
        const hasRecovered = fate === 'delivered' && !stillWaits && !isSaid(rest, heldKey(destination));
        return hasRecovered ? withNotice(rest, { event: 'recovered', destination, cause }, now) : rest;
      });
    }
  }

  /** Tells once of all that is dropped for a destination whose postman was last seen at `lastSeenAt`. */
  async dropped(destination: string, message: Stored, lastSeenAt: number): Promise<void> {
    const { clock, log } = this.#context;
    const reason = lastAttempt(message, destination)?.reason;
    const alert: Alert = { event: 'dropped', destination, reason, messageId: message.id };
    if (!(await this.#outbox.say(keyOf(alert), alert, { since: lastSeenAt, until: clock.now() + KEYS_LAST })))
      return;
    log.error({ destination, reason, id: message.id }, 'Messages are dropped for a destination');
    await this.#outbox.end(heldKey(destination));
  }

  /** Counts the messages that were taken unverified. Tells once a day, or after an hour when the reason is another. */
  async unverified(messages: readonly Stored[]): Promise<void> {
    const { records, clock, log } = this.#context;
    const last = messages.at(-1);
    const reason = last?.hookpost?.unverified;
    if (!reason) return;
    await countUnverified(records, messages.length, reason);
    const alert: Alert = { event: 'unverified', reason, messageId: last.id };
    const key = keyOf(alert);
    const since = clock.now() - (this.#outbox.state.said[key]?.reason === reason ? DAY : HOUR);
    if (await this.#outbox.say(key, alert, { since, reason }))
      log.warn({ reason, id: last.id }, 'Messages are taken unverified');
  }

  /** Tells once that a type's messages lack proofs, and again only after one has had a proof in between. */
  async unproven({ type, since, messageId }: ProofsOfType): Promise<void> {
    if (
      await this.#outbox.say(
        keyOf({ event: 'proof', cause: type }),
        { event: 'proof', type, messageId },
        { since },
      )
    )
      this.#context.log.warn({ type, id: messageId }, 'Every recent message of a type lacks a proof');
  }

  /** Tells once that the space for files is nearly full, and again only after there was room in between. */
  async space(space: Space): Promise<void> {
    const reason = explainSpace(space);
    const alert: Alert = { event: 'space', reason };
    if (!space.nearlyFull) await this.#outbox.end(keyOf(alert));
    else if (await this.#outbox.say(keyOf(alert), alert))
      this.#context.log.warn({ reason }, 'The space for files is nearly full');
  }

  /** Tells at most once a day that a reply or a sign-in link has failed, or has waited too long. */
  async unsent(failure: Failure): Promise<void> {
    const { clock, log } = this.#context;
    const { destination, reason, messageId: id } = failure;
    const alert: Alert = { event: 'unsent', ...failure };
    if (await this.#outbox.say(keyOf(alert), alert, { since: clock.now() - DAY }))
      log.warn({ destination, reason, id }, 'A reply or a sign-in link could not be sent');
  }

  /** Tells of the end of a hold or of failures, if their start was told. */
  async recovered(destination: string | undefined): Promise<void> {
    const failedKey = keyOf({ event: 'failed', destination });
    await this.#outbox.change((state, now) => {
      const failures = state.said[failedKey];
      if (!failures?.open && !isSaid(state, heldKey(destination))) return undefined;
      // The owner takes this for the end of the trouble, so a wait that goes on is told of again.
      const waits = saidOf(state, 'waiting').filter(
        (wait) => destination && this.#loopOf(wait) === destination,
      );
      const rest = withoutKeys(state, [heldKey(destination), ...waits.map(({ key }) => key)]);
      const notice: Alert = { event: 'recovered', destination };
      return failures
        ? withNotice(rest, notice, now, failedKey, { ...failures, open: false })
        : withNotice(rest, notice, now);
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
      for (const name of new Set(failures.flatMap(({ destination }) => destination ?? [])))
        await changeDestination(this.#context.records, name, ({ failing }) =>
          failing ? undefined : { failing: true },
        );
      await this.#outbox.change((state, now) =>
        failures.reduce((sum, each) => withFailure(sum, each, now), state),
      );
    } catch (error) {
      this.#failures.push(...failures);
      throw error;
    }
  }

  /** The destination whose loop looks after the wait, if one does. */
  #loopOf({ destination, cause }: OpenWait): string | undefined {
    const isOurs = cause !== 'other-settings' && this.#context.config.destinations.has(destination ?? '');
    return isOurs ? destination : undefined;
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
