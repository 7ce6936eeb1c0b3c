import { changeMessages } from '../queue/change.js';
import type { Stored } from '../queue/message.js';
import type { Alerts } from './alerts.js';
import type { Access, Channel, Obstacle } from './channel.js';
import { Claim, dueAt } from './claim.js';
import { Composer, type Post } from './compose.js';
import type { Context } from './context.js';
import type { Ledger } from './ledger.js';
import { postNotice } from './notice.js';
import type { Outcome } from './outcome.js';

/** What one digest can hold. */
const DIGEST_PAGE = 25;
/** Without a rate limit, up to this many messages are claimed with one write. */
const UNPACED_PAGE = 50;
/** Posts whose results may be unwritten when the next starts. A crash repeats at most these. */
const UNRECORDED = 8;
/** How long a run of unpaced posts goes on without looking for a pause or another worker's 429. */
const RECHECK_MS = 100;

export interface Patience {
  /** Messages due later than this are left. */
  horizon(): number;
  /** Whether to wait for the obstacle to pass, or to end the drain. */
  waitsFor(obstacle: Obstacle): boolean;
}

/** Delivers to one destination. Lanes share nothing but the queue, so none delays another. */
export class Lane {
  readonly name: string;
  readonly #context: Context;
  readonly #channel: Channel;
  readonly #composer: Composer;
  readonly #ledger: Ledger;
  readonly #alerts: Alerts;
  /** Unpaced posts under one claim. It grows while they succeed, since a fault releases the rest. */
  #window = 4;
  /** The last digest left messages behind, and they follow as a digest however few they are. */
  #continuing = false;

  constructor(context: Context, channel: Channel, ledger: Ledger, alerts: Alerts) {
    this.name = channel.destination.name;
    this.#context = context;
    this.#channel = channel;
    this.#composer = new Composer(context.config, channel.destination, channel.carrier);
    this.#ledger = ledger;
    this.#alerts = alerts;
  }

  /** Delivers what is due. Resolves to when there will be more to do. */
  async drain(patience: Patience): Promise<number> {
    const { store, clock, config, stopping } = this.#context;
    while (!stopping.aborted) {
      await this.#ledger.flush();
      await this.#alerts.flush();
      const [head] = await store.waiting(this.name, 1);
      const messageAt = head ? dueAt(head, this.name) : Infinity;
      const noticeAt = config.postman.alertTo === this.name ? this.#alerts.dueAt : Infinity;
      const noticeDue = noticeAt <= clock.now();
      if (!noticeDue && messageAt > patience.horizon()) {
        this.#continuing = false;
        return Math.min(messageAt, noticeAt);
      }
      const access = await this.#whenOpen(patience);
      if (typeof access === 'number') return access;
      if (noticeDue) {
        await postNotice(this.#context, this.#alerts, this.#channel, access);
      } else {
        const until = patience.horizon();
        await this.#deliver(await store.waiting(this.name, this.#pageSize(), until), until, access);
      }
    }
    return Infinity;
  }

  /** Takes a lone arrival whose routing is not saved yet. If the way is open, one write routes and claims it. */
  async offer(routed: Stored): Promise<void> {
    const access = await this.#channel.access();
    const now = this.#context.clock.now();
    if (this.#channel.obstacle(access) || dueAt(routed, this.name) > now)
      await this.#context.store.save([routed]);
    else await this.#deliver([routed], now, access);
  }

  /** Access once the way is open, or the time to come back. */
  async #whenOpen(patience: Patience): Promise<Access | number> {
    const { clock, stopping } = this.#context;
    while (!stopping.aborted) {
      const access = await this.#channel.access();
      const obstacle = this.#channel.obstacle(access);
      if (!obstacle) return access;
      if (!patience.waitsFor(obstacle)) return obstacle.until;
      await clock.sleep(obstacle.until - clock.now() + 1, stopping);
    }
    return Infinity;
  }

  #pageSize(): number {
    if (!this.#channel.pacer.interval) return UNPACED_PAGE;
    return this.#composer.digests ? DIGEST_PAGE : 1;
  }

  /** Claims as many of the due messages as may go now, posts them, and releases those that did not go. */
  async #deliver(due: Stored[], until: number, access: Access): Promise<void> {
    const { store, clock, config, stopping } = this.#context;
    if (stopping.aborted) return;
    const most = this.#channel.pacer.interval ? 1 : this.#window;
    const backlog = this.#composer.isBacklog(due, this.#continuing);
    const chosen = this.#composer.posts(due, most, backlog).flatMap(({ messages }) => messages);
    this.#continuing = backlog && (chosen.length < due.length || due.length === this.#pageSize());

    const claim = new Claim(this.name, clock.now() + config.postman.lease);
    const claimed = await changeMessages(store, chosen, claim.take(until));
    const unposted = new Set(claimed);
    try {
      if (!claimed.length || !(await this.#channel.takeSlot(access))) return;
      // Composed anew, since another worker may have taken some or sent a part meanwhile.
      for (const [index, post] of this.#composer.posts(claimed, most, backlog).entries()) {
        if (index > 0 && !(await this.#stillOpen(access))) return;
        // A lease that does not cover a post is renewed by releasing and claiming again.
        const timeout = Math.min(config.postman.timeout, claim.endsAt - clock.now());
        if (stopping.aborted || timeout < config.postman.timeout / (index ? 1 : 2)) return;
        for (const message of post.messages) unposted.delete(message);
        const accepted = await this.#post(post, claim, access, timeout);
        this.#window = accepted ? Math.min(this.#window + 1, UNPACED_PAGE) : 1;
        if (!accepted) return;
      }
    } finally {
      this.#ledger.add([...unposted], claim.release());
    }
  }

  async #stillOpen(access: Access): Promise<boolean> {
    await this.#ledger.flush(UNRECORDED - 1);
    if (this.#context.clock.now() - access.readAt > RECHECK_MS)
      Object.assign(access, await this.#channel.access());
    return !this.#channel.obstacle(access);
  }

  async #post(post: Post, claim: Claim, access: Access, timeout: number): Promise<boolean> {
    const { clock, config } = this.#context;
    const { outcome, share } = await this.#channel.send(
      access,
      post.body,
      post.messages.map(({ id }) => id),
      timeout,
    );
    const edit = claim.settle(post, outcome, clock.now(), config.postman.retry, access.state.reopenedAt);
    const record = () => this.#ledger.add(post.messages, edit, (message) => this.#recorded(message, outcome));
    if (outcome.result === 'accepted') {
      record();
      await share();
      return true;
    }
    // Other workers must know of a 429 or a hold before they can see these messages again.
    await share().finally(record);
    return false;
  }

  #recorded({ id, createdAt, hookpost }: Stored, { result, reason = result }: Outcome): void {
    const { state, finishedAt = createdAt } = hookpost?.to[this.name] ?? {};
    const destination = this.name;
    if (state === 'delivered')
      this.#context.emit({ type: 'delivered', destination, afterMs: Math.max(finishedAt - createdAt, 0) });
    if (state === 'failed') this.#alerts.failed({ destination, messageId: id, reason });
  }
}
