// The one step at which a visitor's message may be caught as spam. Whatever goes wrong in it, the message is delivered.
import { checksText, typeNamed } from '../../config/config.js';
import { isByVisitor } from '../../messages/card.js';
import { hasFilledHoneypot } from '../../messages/extra.js';
import type { MessageType } from '../../messages/type.js';
import { asSpam, type Verdict } from '../../queue/marks.js';
import { type Stored, track } from '../../queue/message.js';
import type { Learner } from '../../spam/learner.js';
import { Rules } from '../../spam/rules.js';
import { signalsOf } from '../../spam/signals.js';
import { safeReason } from '../../support/errors.js';
import type { Context } from '../context.js';
import type { SpamNotices } from '../outbox/spam-notice.js';
import type { Learning } from './learning.js';

const PAST_THE_RELAY =
  'it was written straight to Firestore, whose deployed rules are older than its captcha';

export class Screen {
  readonly #context: Context;
  readonly #notices: SpamNotices;
  readonly #rules: Rules;
  #learning: Learning | undefined;

  constructor(context: Context, notices: SpamNotices) {
    this.#context = context;
    this.#notices = notices;
    this.#rules = new Rules(context.config.spam);
  }

  /** Takes messages that have just got their first destinations, which spam keeps. Gives those it judged, by id. */
  async screen(messages: readonly Stored[], now: number): Promise<Map<string, Stored>> {
    const judged = new Map<string, Stored>();
    const toRead: Stored[] = [];
    for (const message of messages.filter(isUnjudged)) {
      const type = this.#typeOf(message);
      // The relay has looked for a honeypot and a captcha in its own messages.
      if (!message.via && hasFilledHoneypot(type, message.extra)) {
        judged.set(message.id, asSpam(message, { by: 'honeypot' }, now));
      } else if (isByVisitor(message)) {
        const noted = !message.via && type.captcha ? track(message, { unverified: PAST_THE_RELAY }) : message;
        judged.set(message.id, noted);
        toRead.push(noted);
      }
    }
    for (const caught of await this.#catchByText(toRead, now)) judged.set(caught.id, caught);
    return judged;
  }

  async #catchByText(messages: readonly Stored[], now: number): Promise<Stored[]> {
    const { config, log } = this.#context;
    if (!messages.length || !checksText(config)) return [];
    try {
      const learner = config.spam.learn ? await this.#learnerFor(messages.length) : undefined;
      const caught = messages.flatMap((message) => {
        const verdict = this.#judge(message, learner);
        return verdict ? asSpam(message, verdict, now) : [];
      });
      await this.#notices.gather(caught);
      return caught;
    } catch (error) {
      log.error(
        { ids: messages.map(({ id }) => id), reason: safeReason(error) },
        'Screening failed, so nothing is held',
      );
      return [];
    }
  }

  /** Most runs have nothing to screen, and need not load the learner. */
  async #learnerFor(count: number): Promise<Learner | undefined> {
    const { Learning } = await import('./learning.js');
    this.#learning ??= new Learning(this.#context);
    return this.#learning.learnerFor(count);
  }

  #judge(message: Stored, learner: Learner | undefined): Verdict | undefined {
    const signals = signalsOf(message, this.#typeOf(message));
    const ruled = this.#rules.judge(signals);
    return ruled === 'allowed' ? undefined : (ruled ?? learner?.judge(signals));
  }

  #typeOf({ type }: Stored): MessageType {
    return typeNamed(this.#context.config, type);
  }
}

/** The owner's word stands, and so does a message that they have set back to unread. */
function isUnjudged({ hookpost }: Stored): boolean {
  return !hookpost?.mark && !hookpost?.released && !hookpost?.history.length;
}
