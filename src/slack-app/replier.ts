import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { newReply, postReply, type ReplyContext, replyOutbox } from '../postman/outbox/slack-reply.js';
import { recordsInMemory } from '../records/in-memory.js';
import { replyRecord } from '../records/kinds/reply.js';
import type { Entry, SlackReply } from '../records/notices.js';
import type { Records } from '../records/records.js';
import { Unfinished } from '../support/async/unfinished.js';
import { safeReason } from '../support/errors.js';

/** A slow queue may hold up a reply this long before the reply goes ahead of its own record. */
const STORE_PATIENCE = 1000;

/** Sends late replies, and keeps track of the work that goes on after Slack has had its 200. */
export class Replier {
  readonly #context: ReplyContext;
  readonly #origins: string[];
  readonly #work = new Unfinished();
  readonly #closing = new AbortController();

  constructor(context: ReplyContext, slackOrigin: string) {
    this.#context = context;
    this.#origins = [slackOrigin, slackOrigin.replace('//', '//hooks.')];
    setMaxListeners(0, this.#closing.signal);
  }

  inBackground(work: Promise<unknown>): void {
    const logFailure = (error: unknown) =>
      this.#context.log.error({ reason: safeReason(error) }, 'A reply to Slack was left to the postman');
    void this.#work.add(work.catch(logFailure));
  }

  /** Resolves after the first try. `close` waits for that, whether or not the caller does. */
  send(reply: SlackReply, requestedAt: number): Promise<void> {
    const sending = this.#send(reply, requestedAt);
    this.inBackground(sending);
    return sending;
  }

  /** Waits for handlers and first tries. Stored replies that are backing off are left to a postman. */
  async close(): Promise<void> {
    this.#closing.abort();
    while (this.#work.size) await this.#work.settled();
  }

  async #send(reply: SlackReply, requestedAt: number): Promise<void> {
    if (!URL.canParse(reply.url) || !this.#origins.includes(new URL(reply.url).origin)) {
      this.#context.log.warn({}, "Dropped a reply whose response_url is not Slack's");
      return;
    }
    const context = this.#context;
    const kind = replyRecord();
    const entry = newReply(kind.id, reply, requestedAt, Date.now());
    const post = (each: Entry) => postReply(context, each);
    const storeIn = async (records: Records) => {
      await records.put(kind, { entries: [entry], said: {} });
      return replyOutbox({ ...context, records }, kind);
    };
    // Once it is in the queue, a postman on any machine can finish what this process could not.
    const storing = storeIn(context.records).catch(() => storeIn(recordsInMemory(context.records.clock)));
    await Promise.race([storing, sleep(STORE_PATIENCE, undefined, { ref: false })]);
    const tried = await replyOutbox(context, kind).attempt(entry, post);

    const retrying = storing.then(async (outbox) => {
      let dueAt = await outbox.settle(entry, tried);
      while (dueAt < Infinity && (await this.#waitUntil(dueAt))) dueAt = await outbox.sendNext(post);
    });
    this.inBackground(retrying);
  }

  /** False when the app closes first. */
  async #waitUntil(at: number): Promise<boolean> {
    if (at <= Date.now()) return true;
    return sleep(at - Date.now(), true, { ref: false, signal: this.#closing.signal }).catch(() => false);
  }
}
