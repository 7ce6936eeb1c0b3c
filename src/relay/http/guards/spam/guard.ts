// The spam that the relay knows at once: a filled honeypot, and a form without its proof. It is stored as spam, so a
// flood of it gives no postman any work.
import type { Config } from '../../../../config/config.js';
import type { MessageType } from '../../../../messages/type.js';
import type { Verdict } from '../../../../queue/marks.js';
import type { Content } from '../../../../queue/message.js';
import { changeDestination, woken } from '../../../../records/kinds/destination.js';
import { noteProof } from '../../../../records/kinds/proofs.js';
import { type Caught, gatherSpam } from '../../../../records/kinds/spam-notice.js';
import type { Records } from '../../../../records/records.js';
import { isWorthTelling, judgeHoneypots } from '../../../../spam/honeypot.js';
import { TEST_ID } from '../../../../spam/proof.js';
import { Rules } from '../../../../spam/rules.js';
import { signalsOf } from '../../../../spam/signals.js';
import { batching } from '../../../../support/async/batches.js';
import { safeReason } from '../../../../support/errors.js';
import type { Log } from '../../../../support/log.js';
import { RateLimit } from '../../../../support/server/rate-limit.js';
import { MINUTE } from '../../../../support/units/duration.js';
import { Ranking } from './ranking.js';

export interface Form {
  request: Request;
  type: MessageType;
  content: Content;
  /** `ID:NONCE`, where it came with a good one. */
  proof: string | undefined;
}

interface Judgement {
  verdict?: Verdict;
  /** Where the owner is to hear of it. */
  rank?: number;
}

const NO_PROOF: Verdict = {
  by: 'proof',
  reason: 'it came without a proof of work, as from a bot or a browser without JavaScript',
};

export class SpamGuard {
  readonly #records: Records;
  readonly #log: Log;
  readonly #logged = new RateLimit(1, MINUTE);
  readonly #rules: Rules;
  readonly #ranking = new Ranking();
  readonly #gather: (caught: Caught) => Promise<void>;

  constructor(config: Config, records: Records, log: Log) {
    this.#records = records;
    this.#log = log;
    this.#rules = new Rules(config.spam);
    this.#gather = batching(async (caught) => {
      // Workers do not watch the spam that gathers, since on Firestore each change would cost them reads.
      for (const name of await gatherSpam(config, records, caught))
        await changeDestination(records, name, woken);
    });
  }

  /** Has `keep` store the form, as spam if it is that, and notes it before the sender is thanked. Gives its id. */
  async pass(form: Form, keep: (verdict?: Verdict) => Promise<string>): Promise<string> {
    const { verdict, rank } = this.#judge(form);
    const id = await keep(verdict);
    if (verdict && !isWorthTelling(verdict)) return id;
    const caught = { id, type: form.type.name, rank };
    try {
      if (needsProof(form) && !form.proof?.startsWith(TEST_ID))
        await noteProof(this.#records, caught, form.proof !== undefined);
      if (verdict) await this.#gather(caught);
    } catch (error) {
      if (!this.#logged.hit(''))
        this.#log.error(
          { id, reason: safeReason(error) },
          'A message is stored, and could not be noted for the owner',
        );
    }
    return id;
  }

  #judge(form: Form): Judgement {
    const { request, type, content, proof } = form;
    const verdict = judgeHoneypots(content, type) ?? (needsProof(form) && !proof ? NO_PROOF : undefined);
    if (!verdict || !isWorthTelling(verdict)) return { verdict };
    const signals = signalsOf(content, type);
    const ruled = this.#rules.judge(signals);
    if (ruled === 'allowed' && verdict === NO_PROOF) return {};
    return { verdict, rank: this.#ranking.rankOf(request, signals, typeof ruled === 'object') };
  }
}

function needsProof({ type, content }: Form): boolean {
  return type.proof && content.via !== 'server';
}
