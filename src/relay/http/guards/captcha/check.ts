// Lets a message in for a token. A token is good once, so it is spent last, and only on a message that is new.
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { CAPTCHA_SECRET, demandSet } from '../../../../config/reading/variables.js';
import type { Captcha } from '../../../../config/sections/captcha.js';
import type { Store } from '../../../../queue/store.js';
import { hasPassed, notePassed } from '../../../../records/kinds/captcha.js';
import { type Records, recordsOf } from '../../../../records/records.js';
import type { Network } from '../../../../support/client/network.js';
import { codeOf } from '../../../../support/errors.js';
import { fingerprint } from '../../../../support/hash.js';
import type { Log } from '../../../../support/log.js';
import { RateLimit } from '../../../../support/server/rate-limit.js';
import { MINUTE } from '../../../../support/units/duration.js';
import { type Refusal, refuse } from '../../refusal.js';
import { type Answer, type Question, unverified, verify } from './verify.js';

interface Attempt extends Question {
  id: string;
}

/** Stores the message. It is told why the captcha could not be checked, if so. */
type Keep = (unverified?: string) => Promise<string>;

/** How long another process gets to store the message for which it has spent the token. */
const OTHER_PROCESS_MS = 500;

export class CaptchaCheck {
  readonly #captcha: Captcha;
  readonly #store: Store;
  readonly #records: Records;
  readonly #network: Network;
  readonly #log: Log;
  readonly #logged = new RateLimit(1, MINUTE);
  readonly #inFlight = new Map<string, Promise<Answer>>();
  /** Tokens that passed, and whose message then could not be stored. Each is good for one more try. */
  readonly #owed = new LRUCache<string, Answer>({ max: 10_000, ttl: 10 * MINUTE });

  constructor(captcha: Captcha, store: Store, network: Network, log: Log) {
    demandSet(CAPTCHA_SECRET, captcha.unset);
    this.#captcha = captcha;
    this.#store = store;
    this.#records = recordsOf(store);
    this.#network = network;
    this.#log = log;
  }

  /** Gives what `keep` gives, or throws a refusal. */
  async pass(attempt: Attempt, keep: Keep): Promise<string> {
    const { token, id } = attempt;
    if (await this.#store.get(id)) return keep();
    const answer = await this.#answerFor(attempt);
    if (answer.result === 'spent') {
      await sleep(OTHER_PROCESS_MS);
      if (await this.#store.get(id)) return keep();
    }
    if (answer.result === 'foreign' && !this.#logged.hit(answer.result))
      this.#log.warn({ reason: answer.reason }, "A captcha's token is refused");
    if (answer.result !== 'passed' && answer.result !== 'unverified') throw refusalFor(answer.result);

    const reason = answer.result === 'unverified' ? answer.reason : undefined;
    if (reason && !this.#logged.hit(reason))
      this.#log.error({ reason }, 'A captcha could not be checked, so its message is taken unverified');
    return keep(reason).catch((error) => {
      if (codeOf(error) !== 'ID_TAKEN') this.#owed.set(fingerprint(token), answer);
      throw error;
    });
  }

  /** A second click shares the first one's question. */
  #answerFor(attempt: Attempt): Promise<Answer> {
    const { token, id } = attempt;
    const owed = this.#owed.get(fingerprint(token));
    this.#owed.delete(fingerprint(token));
    const key = `${id} ${token}`;
    const known = this.#inFlight.get(key) ?? owed;
    const asking = Promise.resolve(known ?? this.#ask(attempt));
    this.#inFlight.set(key, asking);
    return asking.finally(() => this.#inFlight.delete(key));
  }

  /** Only a token that has passed shows that reCAPTCHA's secret is right. Until then, no visitor is blamed. */
  async #ask(question: Question): Promise<Answer> {
    const captcha = this.#captcha;
    const answer = await verify(captcha, question, this.#network);
    // The token is spent, so its message must not fail over this. The next one tries again.
    if (answer.result === 'passed' && captcha.provider === 'recaptcha')
      await notePassed(this.#records, captcha).catch(() => {});
    if (answer.result !== 'bad-or-wrong-secret' || (await hasPassed(this.#records, captcha))) return answer;
    return unverified(captcha, 'refuses the secret or the token, and none has passed with this secret');
  }
}

export function missingToken(): Refusal {
  return refuse(
    422,
    'CAPTCHA_MISSING',
    'Please complete the captcha, and send it again. It needs JavaScript.',
  );
}

function refusalFor(result: Answer['result']): Refusal {
  return result === 'low-score'
    ? refuse(
        422,
        'CAPTCHA_LOW_SCORE',
        'The captcha took you for a program. Please try again, or reach us another way.',
      )
    : refuse(422, 'CAPTCHA_FAILED', 'The captcha has expired or did not pass. Please complete it again.');
}
