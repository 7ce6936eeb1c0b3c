import { type Config, isBilled, originsSetting } from '../../config/config.js';
import { nearestForm, REFUSAL_CURES } from '../../operations/status/refusals.js';
import {
  addTally,
  type Cause,
  IGNORED,
  keyOfCause,
  OTHER_TYPE,
  refusalsLast,
  storeRefusals,
  type Tally,
} from '../../records/kinds/refusals.js';
import type { Records } from '../../records/records.js';
import { withDeadline } from '../../support/async/clock.js';
import { safeReason } from '../../support/errors.js';
import type { Log } from '../../support/log.js';
import { RateLimit } from '../../support/server/rate-limit.js';
import { excerpt, printable } from '../../support/text/text.js';
import { MINUTE, SECOND } from '../../support/units/duration.js';
import { alertOfRefusals } from '../sources/alerts.js';
import { type Refusal, refusalOf, unavailable } from './refusal.js';

/** Of one request. */
const MOST_ERRORS = 10;

/** Tells the owner what the relay turns away. A flood costs a bounded amount of memory, log lines and writes. */
export class RefusalCounter {
  readonly #observers: ((cause: Cause) => void)[] = [];
  readonly #config: Config;
  readonly #records: Records;
  readonly #log: Log;
  readonly #logsByCause = new RateLimit(1, MINUTE);
  readonly #logsByCode = new RateLimit(10, MINUTE);
  readonly #unsaved = new Map<string, Tally>();
  #timer: NodeJS.Timeout | undefined;
  #saving = Promise.resolve();
  #notBefore = 0;
  #isClosed = false;

  constructor(config: Config, records: Records, log: Log) {
    this.#config = config;
    this.#records = records;
    this.#log = log;
  }

  observe(observer: (cause: Cause) => void): void {
    this.#observers.push(observer);
  }

  /** Counts whatever kept a request from being stored, and gives it as a refusal. */
  count(error: unknown, typeName: string, request: Request): Refusal {
    const refusal = refusalOf(error) ?? unavailable();
    for (const { code, field } of refusal.errors.slice(0, MOST_ERRORS)) {
      const isNamed = this.#config.types.has(typeName) || code === 'FORM_NOT_FOUND';
      const cause: Cause = { type: isNamed ? short(typeName) : OTHER_TYPE, code };
      if (field !== undefined) cause.field = short(field);
      if (code === 'ORIGIN_NOT_ALLOWED') cause.origin = short(request.headers.get('origin') ?? '');
      this.#add(cause);
      this.#tellLog(cause, error);
    }
    return refusal;
  }

  countIgnored(type: string, kind: string): void {
    this.#add({ type, code: IGNORED, kind: short(kind) });
  }

  /** Saves what is counted. It does not wait long for a queue that is down. */
  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    const saving = this.#saving.then(() => this.#save());
    await withDeadline(saving, 2 * SECOND).catch(() => {});
  }

  #add(cause: Cause): void {
    addTally(this.#unsaved, { ...cause, count: 1, lastAt: Date.now() });
    for (const observer of this.#observers) observer(cause);
    this.#saveSoon();
  }

  #tellLog(cause: Cause, error: unknown): void {
    const { type, code } = cause;
    if (code === 'UNAVAILABLE') {
      if (!this.#logsByCause.hit(code))
        this.#log.error({ reason: safeReason(error) }, 'A message could not be stored');
      return;
    }
    if (this.#logsByCause.hit(keyOfCause(cause)) || this.#logsByCode.hit(code)) return;
    const nearest = code === 'FORM_NOT_FOUND' ? nearestForm(this.#config, type) : undefined;
    const setting = originsSetting(this.#config.types.get(type));
    const text = cause.origin ? `Refused a site that is not in ${setting}` : 'Refused a request';
    this.#log[REFUSAL_CURES[code] ? 'warn' : 'info']({ ...cause, nearest }, text);
  }

  #saveSoon(): void {
    if (this.#timer || this.#isClosed || !this.#unsaved.size) return;
    const wait = Math.max(this.#notBefore - performance.now(), SECOND / 2);
    this.#timer = setTimeout(() => {
      this.#saving = this.#save().then(() => {
        this.#timer = undefined;
        this.#saveSoon();
      });
    }, wait).unref();
  }

  async #save(): Promise<void> {
    const tallies = [...this.#unsaved.values()];
    if (!tallies.length) return;
    this.#unsaved.clear();
    let pause = 0;
    try {
      const sums = await storeRefusals(this.#records, tallies, refusalsLast(this.#config));
      // The counts are saved by now. The next refusal tries the alert again.
      await alertOfRefusals(this.#config, this.#records, sums).catch((error) =>
        this.#log.error({ reason: safeReason(error) }, 'An alert of refused events could not be stored'),
      );
    } catch {
      for (const tally of tallies) addTally(this.#unsaved, tally);
      pause = 10 * SECOND;
    }
    this.#notBefore = performance.now() + (isBilled(this.#config) ? 5 * MINUTE : pause);
  }
}

function short(name: string): string {
  return printable(excerpt(name.slice(0, 200), 100)).toWellFormed();
}
