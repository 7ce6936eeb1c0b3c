// How much a form that is held as spam looks like a person's. That only orders the owner's notice, so a guess will do.
import { countLinks } from '../../../../spam/rules.js';
import type { Signals } from '../../../../spam/signals.js';
import { fingerprint } from '../../../../support/hash.js';
import { RateLimit } from '../../../../support/server/rate-limit.js';
import { DAY } from '../../../../support/units/duration.js';

/** With no sign of a bot, a form is listed before what the postman has held, whose rank is 0. */
const HIGHEST = 1;

export class Ranking {
  readonly #texts = new RateLimit(1, DAY);

  rankOf(request: Request, signals: Signals, breaksRules: boolean): number {
    const text = signals.main?.value.trim() ?? '';
    const strongSigns = [breaksRules, countLinks(signals) > 0, this.#hasComeBefore(text)];
    const weakSigns = [!namesALanguage(request), !signals.addresses.length, /^[!-~]*$/.test(text)];
    return HIGHEST - 2 * strongSigns.filter(Boolean).length - weakSigns.filter(Boolean).length;
  }

  /** Bots number their copies. */
  #hasComeBefore(text: string): boolean {
    return this.#texts.hit(fingerprint(text.replace(/\d+/g, ''))) > 0;
  }
}

/** Every browser does, and few programs bother. */
function namesALanguage(request: Request): boolean {
  return /[a-z]/i.test(request.headers.get('accept-language') ?? '');
}
