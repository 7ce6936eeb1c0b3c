// The step at which the postman may catch a visitor's message as spam. Whatever goes wrong in it, the message is delivered.
import { checksText, typeNamed } from '../../config/config.js';
import { isByVisitor } from '../../messages/cards/card.js';
import type { MessageType } from '../../messages/type.js';
import { asSpam, type Verdict } from '../../queue/marks.js';
import { type Stored, track } from '../../queue/message.js';
import { noteProof } from '../../records/kinds/proofs.js';
import { gatherSpam } from '../../records/kinds/spam-notice.js';
import { isWorthTelling, judgeHoneypots } from '../../spam/honeypot.js';
import type { Learner } from '../../spam/learner.js';
import { TEST_ID } from '../../spam/proof.js';
import { Rules } from '../../spam/rules.js';
import { signalsOf } from '../../spam/signals.js';
import { safeReason } from '../../support/errors.js';
import type { Context } from '../context.js';
import type { Learning } from './learning.js';

const PAST_THE_RELAY =
  'it was written straight to Firestore, whose deployed rules are older than its captcha';

export class Screen {
  readonly #context: Context;
  readonly #rules: Rules;
  #learning: Learning | undefined;

  constructor(context: Context) {
    this.#context = context;
    this.#rules = new Rules(context.config.spam);
  }

  /** Takes messages that have just got their first destinations, which spam keeps. Gives those it judged, by id. */
  async screen(messages: readonly Stored[], now: number): Promise<Map<string, Stored>> {
    const judged = new Map<string, Stored>();
    const toRead: Stored[] = [];
    const toTell: Stored[] = [];
    for (const message of messages.filter(isUnjudged)) {
      const type = this.#typeOf(message);
      // The relay has looked for a honeypot, a proof and a captcha in its own messages.
      const trapped = !message.via && judgeHoneypots(message, type);
      if (trapped && isWorthTelling(trapped)) toTell.push(asSpam(message, trapped, now));
      else if (trapped) judged.set(message.id, asSpam(message, trapped, now));
      else if (isByVisitor(message)) {
        const noted = !message.via && type.captcha ? track(message, { unverified: PAST_THE_RELAY }) : message;
        judged.set(message.id, noted);
        toRead.push(noted);
      }
    }

    const { config, records, log } = this.#context;
    try {
      await this.#noteProofs(toRead);
      toTell.push(...(await this.#catchByText(toRead, now)));
      toTell.sort((a, b) => a.createdAt - b.createdAt);
      // Before they are saved as spam, so that no crash leaves one caught in silence.
      await gatherSpam(config, records, toTell);
      for (const caught of toTell) judged.set(caught.id, caught);
    } catch (error) {
      const ids = messages.map(({ id }) => id);
      log.error({ ids, reason: safeReason(error) }, 'Screening failed, so nothing is held');
    }
    return judged;
  }

  /** The rules have checked a document's proof. One without any has passed rules that are older than the settings. */
  async #noteProofs(messages: readonly Stored[]): Promise<void> {
    const direct = messages.filter(({ via, id }) => !via && !id.startsWith(TEST_ID));
    for (const message of direct.filter((each) => this.#typeOf(each).proof))
      await noteProof(this.#context.records, message, message.own?.proof !== undefined);
  }

  async #catchByText(messages: readonly Stored[], now: number): Promise<Stored[]> {
    const { config } = this.#context;
    if (!messages.length || !checksText(config)) return [];
    const learner = config.spam.learn ? await this.#learnerFor(messages.length) : undefined;
    return messages.flatMap((message) => {
      const verdict = this.#judge(message, learner);
      return verdict ? asSpam(message, verdict, now) : [];
    });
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
