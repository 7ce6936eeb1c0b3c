import { changeMessages } from '../../queue/change.js';
import type { Stored } from '../../queue/message.js';
import { allFinished } from '../../support/batches.js';
import type { Alerts } from '../alerts/alerts.js';
import type { Context } from '../context.js';
import type { Outcome } from '../destinations/outcome.js';
import { Claim } from './claim.js';
import { Composer, type Post } from './compose.js';
import type { Access, Channel } from './post.js';
import type { Ledger } from './record.js';

/** What one digest can hold. */
const DIGEST_PAGE = 25;
/** Without a rate limit, up to this many messages are claimed with one write. */
const UNPACED_PAGE = 200;
/** Posts go one by one, to keep their order, until this many are due after as many acceptances in a row. */
const FLOOD = 128;
/** A flood's posts go this many at a time, and their results wait this long to share a write. */
const [ABREAST, LINGER_MS] = [8, 25];
/** Posts whose results may be unwritten when the next start. A crash repeats these, and those in flight. */
const UNRECORDED = 8;
/** How long a run of unpaced posts goes on without looking for a pause or another worker's 429. */
const RECHECK_MS = 250;

/** Messages under one claim, and the posts that they make. */
interface Bag {
  claim: Claim;
  posts: Post[];
  unposted: Set<Stored>;
}

/** Claims a destination's due messages, posts them, and releases those that did not go. */
export class Courier {
  readonly name: string;
  /** The last digest left messages behind, and they follow as a digest however few they are. */
  continuing = false;
  readonly #context: Context;
  readonly #channel: Channel;
  readonly #composer: Composer;
  readonly #ledger: Ledger;
  readonly #alerts: Alerts;
  /** Unpaced posts under one claim. It grows while they succeed, since a fault releases the rest. */
  #window = 4;

  constructor(context: Context, channel: Channel, ledger: Ledger, alerts: Alerts) {
    this.name = channel.destination.name;
    this.#context = context;
    this.#channel = channel;
    this.#composer = new Composer(context.config, channel.destination, channel.carrier);
    this.#ledger = ledger;
    this.#alerts = alerts;
  }

  /** Delivers as many as may go now, of the `given` messages or else of those due by `until`. */
  async deliver(until: number, access: Access, given?: Stored[]): Promise<void> {
    const bag = await this.#claim(until, given);
    try {
      if (bag.posts.length && (await this.#channel.takeSlot(access))) await this.#postAll(bag, access);
    } finally {
      this.#ledger.add([...bag.unposted], bag.claim.release());
    }
  }

  async #claim(until: number, given?: Stored[]): Promise<Bag> {
    const { store, clock, config, stopping } = this.#context;
    const most = this.#channel.pacer.interval ? 1 : this.#window;
    const page = Math.min(most * (this.#composer.digests ? DIGEST_PAGE : 1), UNPACED_PAGE);
    const due = given ?? (await store.waiting(this.name, page, until));
    const backlog = this.#composer.isBacklog(due, this.continuing);
    const planned = stopping.aborted ? [] : this.#composer.posts(due, most, backlog);
    const chosen = planned.flatMap(({ messages }) => messages);
    this.continuing = backlog && (chosen.length < due.length || due.length === page);

    const claim = new Claim(this.name, clock.now() + config.postman.lease);
    const claimed = await changeMessages(store, chosen, claim.take(until));
    // Composed anew, since another worker may have taken some or sent a part meanwhile.
    return { claim, posts: this.#composer.posts(claimed, most, backlog), unposted: new Set(claimed) };
  }

  /** Stops at the first post that is not accepted. */
  async #postAll({ claim, posts, unposted }: Bag, access: Access): Promise<void> {
    const { clock, config, stopping } = this.#context;
    const [abreast, linger] = posts.length >= FLOOD ? [ABREAST, LINGER_MS] : [1, 0];
    for (let index = 0; index < posts.length; index += abreast) {
      if (index > 0 && !(await this.#stillOpen(access))) return;
      // A lease that does not cover a post is renewed by releasing and claiming again.
      const timeout = Math.min(config.postman.timeout, claim.endsAt - clock.now());
      if (stopping.aborted || timeout < config.postman.timeout / (index ? 1 : 2)) return;
      const wave = posts.slice(index, index + abreast);
      for (const message of wave.flatMap(({ messages }) => messages)) unposted.delete(message);
      const accepted = await allFinished(
        wave.map((post) => this.#post(post, claim, access, timeout, linger)),
      );
      this.#window = accepted.includes(false) ? 1 : Math.min(this.#window + 1, UNPACED_PAGE);
      if (accepted.includes(false)) return;
    }
  }

  async #stillOpen(access: Access): Promise<boolean> {
    await this.#ledger.flush(UNRECORDED);
    if (this.#context.clock.now() - access.readAt > RECHECK_MS)
      Object.assign(access, await this.#channel.access());
    return !this.#channel.obstacle(access);
  }

  async #post(post: Post, claim: Claim, access: Access, timeout: number, linger: number): Promise<boolean> {
    const { clock, config } = this.#context;
    const { outcome, share } = await this.#channel.send(
      access,
      post.body,
      post.messages.map(({ id }) => id),
      timeout,
    );
    const edit = claim.settle(post, outcome, clock.now(), config.postman.retry, access.state.reopenedAt);
    const record = () =>
      this.#ledger.add(post.messages, edit, (message) => this.#recorded(message, outcome), linger);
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
