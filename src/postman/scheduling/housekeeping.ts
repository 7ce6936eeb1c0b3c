import { caughtBy } from '../../queue/marks.js';
import type { Stored } from '../../queue/message.js';
import type { SharedRecord } from '../../queue/store.js';
import { ALERTS } from '../../records/kinds/alerts.js';
import { isReply, replyRecord } from '../../records/kinds/reply.js';
import { Alarm } from '../../support/async/alarm.js';
import { allFinished } from '../../support/async/batches.js';
import type { Context } from '../context.js';
import { postReply, replyOutbox } from '../outbox/slack-reply.js';
import type { SpamNotices } from '../outbox/spam-notice.js';
import { beatInterval } from '../routing/roster.js';

const PAGE = 50;

/** Attends to every shared record whose time has come: a late reply, a notice of spam, or one that has expired. */
export class Housekeeper {
  readonly alarm = new Alarm();
  readonly #context: Context;
  readonly #spamNotices: SpamNotices;

  constructor(context: Context, spamNotices: SpamNotices) {
    this.#context = context;
    this.#spamNotices = spamNotices;
  }

  routed(message: Stored): void {
    if (caughtBy(message)) this.alarm.set(this.#spamNotices.dueAt);
  }

  /** Resolves to when it is next needed. */
  async work(): Promise<number> {
    const { config, store, clock } = this.#context;
    const nextRoundAt = clock.now() + beatInterval(config);
    const records = await store.shared.due(nextRoundAt, PAGE);
    const times = await allFinished(records.map((record) => this.#attendTo(record, records.length === PAGE)));
    return Math.min(nextRoundAt, ...times);
  }

  async #attendTo(record: SharedRecord, areMoreDue: boolean): Promise<number> {
    const context = this.#context;
    const { store, clock } = context;
    const { key, dueAt = Infinity } = record;
    // The loops empty that outbox.
    if (key === ALERTS.id) return Infinity;
    const isSpamNotice = key === this.#spamNotices.kind.id;
    if (dueAt > clock.now()) return isSpamNotice || isReply(record) ? dueAt : Infinity;
    if (isSpamNotice) return this.#spamNotices.makeDue();
    if (isReply(record))
      return replyOutbox(context, replyRecord(key)).sendNext((entry) => postReply(context, entry));
    return (await store.shared.remove(record)) && areMoreDue ? clock.now() : Infinity;
  }
}
