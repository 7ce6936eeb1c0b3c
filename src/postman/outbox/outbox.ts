// All that is not a message leaves through an outbox: it is stored, taken under a lease, posted, and tried again.
import type { Config } from '../../config/config.js';
import type { Outcome } from '../../destinations/outcome.js';
import { recordsInMemory } from '../../records/in-memory.js';
import { ALERTS } from '../../records/kinds/alerts.js';
import { destinationOf, type Entry, isAlert, type Notice, quotesVisitors } from '../../records/notices.js';
import {
  afterLeaving,
  dueTimeOf,
  entriesInTurn,
  isSaid,
  nextDueAt,
  type OutboxState,
  putBack,
  type Said,
  type Selection,
  upToDate,
  withEntryReplaced,
  withKey,
  withNotice,
  withoutKeys,
} from '../../records/outbox.js';
import type { RecordKind } from '../../records/records.js';
import { isRecent } from '../../support/async/clock.js';
import { backoff, MINUTE } from '../../support/units/duration.js';
import type { Context } from '../context.js';

const MOST_TRIES_WITH_QUOTES = 10;

export interface Timing {
  lease: number;
  firstWait: number;
  longestWait?: number;
}

export function timingOf({ postman }: Config): Timing {
  return { lease: postman.lease, firstWait: postman.retry.first };
}

/** For the alerts that only this process knows of. */
export function outboxInMemory({ config, clock, log }: Context): Outbox {
  return new Outbox({ records: recordsInMemory(clock), log }, ALERTS, timingOf(config));
}

export function goesTo(config: Config, destination: string): Selection {
  return (entry) => destinationOf(config, entry) === destination;
}

/** How the post of an entry ended. */
export interface Try {
  outcome: Outcome;
  /** The destination's gate does the waiting, and the entry needs no back-off of its own. */
  waitsAtGate?: boolean;
  /** What takes the place of an entry that has arrived. */
  followUp?: Entry;
}

export class Outbox {
  readonly #context: Pick<Context, 'records' | 'log'>;
  readonly #kind: RecordKind<OutboxState>;
  readonly #timing: Timing;
  readonly #wasRead: () => void;
  #putBackAt: number | undefined;

  /** `wasRead` is called whenever `dueAt` may have changed. */
  constructor(
    context: Pick<Context, 'records' | 'log'>,
    kind: RecordKind<OutboxState>,
    timing: Timing,
    wasRead = () => {},
  ) {
    this.#context = context;
    this.#kind = kind;
    this.#timing = timing;
    this.#wasRead = wasRead;
  }

  /** As last read. */
  get state(): OutboxState {
    return this.#context.records.lastKnown(this.#kind);
  }

  dueAt(isSelected?: Selection): number {
    return nextDueAt(this.state, isSelected);
  }

  async refresh(): Promise<void> {
    await this.change(() => undefined);
  }

  /** Whether the key's `until` is still to come, as last read. */
  isPutOff(key: string): boolean {
    return (this.state.said[key]?.until ?? 0) > this.#context.records.clock.now();
  }

  /**
   * Adds a notice, unless its key has been said, or has been since the time `since`. Resolves to whether it did.
   * Without a notice, as for one that nobody would get, it only notes the key.
   */
  async say(
    key: string,
    notice: Notice | undefined,
    { since, ...facts }: Partial<Said> & { since?: number } = {},
  ): Promise<boolean> {
    if (isSaid(this.state, key, since)) return false;
    return this.change((state, at) => {
      if (isSaid(state, key, since)) return undefined;
      return withKey(notice ? withNotice(state, notice, at) : state, key, { at, ...facts });
    });
  }

  /** Lets the key be said again. If it had been said, `notice` tells of the end. */
  async end(key: string, notice?: Notice): Promise<void> {
    if (!isSaid(this.state, key)) return;
    await this.change((state, now) => {
      if (!isSaid(state, key)) return undefined;
      return withoutKeys(notice ? withNotice(state, notice, now) : state, [key]);
    });
  }

  /** `edit` returns undefined to change nothing. Resolves to whether it changed something, once that is stored. */
  async change(edit: (state: OutboxState, now: number) => OutboxState | undefined): Promise<boolean> {
    let edited: OutboxState | undefined;
    let putBackAt: number | undefined;
    await this.#context.records.change(this.#kind, (stored, now) => {
      // At most once a minute: a machine whose clock stays ahead takes the mended wait for over, and posts at once.
      const honest = isRecent(this.#putBackAt, MINUTE, now)
        ? stored
        : putBack(stored, now, this.#timing.lease);
      putBackAt = honest === stored ? undefined : now;
      const state = upToDate(honest, now);
      edited = edit(state, now);
      return edited ?? (state === stored ? undefined : state);
    });
    this.#putBackAt = putBackAt ?? this.#putBackAt;
    this.#wasRead();
    return edited !== undefined;
  }

  /** Posts one of the selected entries, if one is due. Resolves to when that one is due again. */
  async sendNext(post: (entry: Entry) => Promise<Try>, isSelected: Selection = () => true): Promise<number> {
    let taken: Entry | undefined;
    let dueAt = Infinity;
    await this.change((state, now) => {
      dueAt = nextDueAt(state, isSelected);
      taken = entriesInTurn(state).find((entry) => isSelected(entry) && dueTimeOf(entry) <= now);
      const lease = { notBefore: now + this.#timing.lease, triedAt: now };
      return taken && withEntryReplaced(state, taken.id, { ...taken, ...lease });
    });
    return taken ? this.settle(taken, await this.attempt(taken, post)) : dueAt;
  }

  /** Posts an entry that this process holds the lease of, unless it has expired. */
  async attempt(entry: Entry, post: (entry: Entry) => Promise<Try>): Promise<Try> {
    const { records, log } = this.#context;
    if (records.clock.now() < (entry.expiresAt ?? Infinity)) return post(entry);
    log.warn(
      {},
      `A ${entry.notice.event === 'reply' ? 'reply to Slack' : 'notice'} expired before it could be sent`,
    );
    return { outcome: { result: 'skipped' } };
  }

  /** Records how its post ended. Resolves to when the entry is due again. */
  async settle(entry: Entry, tried: Try): Promise<number> {
    const next = afterTry(entry, tried, this.#timing, this.#context.records.clock.now());
    const { result, reason = result } = tried.outcome;
    const isNews = isAlert(entry) && result !== 'rate-limited';
    const news = isNews ? { problem: result === 'accepted' ? undefined : reason } : {};
    await this.change((state, now) => {
      const settled = { ...withEntryReplaced(state, entry.id, next), ...news };
      return next ? settled : afterLeaving(settled, entry, now);
    });
    return next ? dueTimeOf(next) : Infinity;
  }
}

/** The entry as it is to be tried again; undefined once it has arrived or never will. */
function afterTry(
  entry: Entry,
  tried: Try,
  { firstWait, longestWait }: Timing,
  now: number,
): Entry | undefined {
  const { result, reason: problem, reached, retryAfterMs = 0 } = tried.outcome;
  // What some of its recipients have is not repeated for the sake of the others.
  if (result === 'accepted' || result === 'skipped' || reached?.length) return tried.followUp;
  if (tried.waitsAtGate) return { ...entry, notBefore: undefined };
  if (result === 'refused' && !quotesVisitors(entry)) return undefined;

  const tries = (entry.tries ?? 0) + 1;
  const wait = Math.max(backoff(tries, firstWait, longestWait), retryAfterMs);
  // A filter may have turned away only what the notice quotes, and some do so with a server's error.
  const mayBeFiltered = result === 'refused' || result === 'held' || tries >= MOST_TRIES_WITH_QUOTES;
  const plain = entry.plain || (quotesVisitors(entry) && mayBeFiltered) || undefined;
  return { ...entry, tries, problem, plain, notBefore: Math.min(now + wait, entry.expiresAt ?? Infinity) };
}
