// Tells once of each type that has had no real message for its `quietAfter`.
import { STATES } from '../../queue/message.js';
import { isWanted } from '../../queue/search.js';
import { quietRecord } from '../../records/kinds/quiet.js';
import { readerOf } from '../../records/kinds/spam-notice.js';
import { keyOf, withKey } from '../../records/outbox.js';
import { Alarm } from '../../support/async/alarm.js';
import { safeReason } from '../../support/errors.js';
import { fingerprint } from '../../support/hash.js';
import { HOUR } from '../../support/units/duration.js';
import type { Context } from '../context.js';
import type { Job } from '../scheduling/job.js';
import type { Outbox } from './outbox.js';

/** Looks are billed. Between them, only a message that is marked as spam can bring an alert forward. */
const LONGEST_PAUSE = 6 * HOUR;

/** It runs after each whole pass. */
export class QuietWatch implements Job {
  readonly alarm = new Alarm();
  readonly #context: Context;
  readonly #outbox: Outbox;

  constructor(context: Context, outbox: Outbox) {
    this.#context = context;
    this.#outbox = outbox;
  }

  async work(): Promise<number> {
    const { config, clock } = this.#context;
    const watched = [...config.types.values()].flatMap(({ name, quietAfter }) =>
      quietAfter ? { name, quietAfter } : [],
    );
    if (!watched.length) return Infinity;
    // Other settings have another key, and so look at once.
    const pauseKey = keyOf({ event: 'quiet-look', cause: fingerprint(JSON.stringify(watched)).slice(0, 12) });
    if (this.#outbox.isPutOff(pauseKey)) return Infinity;

    let until = clock.now() + LONGEST_PAUSE;
    for (const { name, quietAfter } of watched) {
      const since = await this.#quietSince(name);
      const isQuiet = since + quietAfter <= clock.now();
      if (isQuiet) await this.#tell(name, since);
      until = Math.min(until, (isQuiet ? clock.now() : since) + quietAfter);
    }
    await this.#outbox.change((state, at) => withKey(state, pauseKey, { at, until }));
    return Infinity;
  }

  async #quietSince(type: string): Promise<number> {
    const { records, clock } = this.#context;
    const kind = quietRecord(type);
    const { cameAt, watchedSince } = await records.read(kind);
    const times = [...(await this.#newestStored(type)), ...(cameAt ? [cameAt] : [])];
    if (times.length) return Math.max(...times);
    if (watchedSince) return watchedSince;
    await records.change(kind, (known, now) => ({ watchedSince: now, ...known }));
    return clock.now();
  }

  /** The time of the newest in each state but spam. Never rejects: delivery needs no index that this does. */
  async #newestStored(type: string): Promise<number[]> {
    const { store, clock, log } = this.#context;
    const times: number[] = [];
    try {
      for (const state of STATES.filter((each) => each !== 'spam')) {
        for await (const message of store.find({ order: 'newest', type, state, expected: 1 })) {
          if (!isWanted(message, { type, state })) continue;
          times.push(message.createdAt);
          break;
        }
      }
      return times;
    } catch (error) {
      log.error({ type, reason: safeReason(error) }, 'Whether a type is quiet could not be read');
      return [clock.now()];
    }
  }

  async #tell(type: string, since: number): Promise<void> {
    const { config, log } = this.#context;
    const notice = readerOf(config, type) ? { event: 'quiet' as const, type, since } : undefined;
    const isNews = await this.#outbox.say(keyOf({ event: 'quiet', cause: type }), notice, { since });
    if (isNews) log.warn({ type }, 'A type has had no real message for its quietAfter');
  }
}
