// The way of a post, from top to bottom: claim, compose, pace, post, record.
import { targetOf } from '../../destinations/identity.js';
import type { Outcome } from '../../destinations/outcome.js';
import type { Gate } from '../../operations/destinations/gate.js';
import { changeMessages } from '../../queue/change.js';
import { dueTime, type Stored } from '../../queue/message.js';
import { needsRepair } from '../../queue/repair.js';
import { allFinished } from '../../support/async/batches.js';
import { isAhead } from '../../support/async/clock.js';
import { backoff } from '../../support/units/duration.js';
import { Claim } from './claim.js';
import { Composer, type Post } from './compose.js';
import { withoutSkipped } from './confirm.js';
import type { DestinationContext } from './context.js';
import { blamedFor, isClean, learnFromReply } from './faults.js';
import type { Slot } from './pace.js';
import { send } from './post.js';
import { chooseProbe } from './probe.js';

/** What one digest can hold. */
const DIGEST_PAGE = 25;
/** Without a rate limit, up to this many messages are claimed with one write. */
const UNPACED_PAGE = 200;
/** Posts go one by one, to keep their order, until this many are due after as many acceptances in a row. */
const FLOOD = 128;
/** A flood's posts go this many at a time. */
const ABREAST = 8;
/** How long a result waits for those of its claim's other posts, to be written with them. */
const LINGER_MS = 25;
/** Posts whose results may be unwritten when the next start. A crash repeats these, and those in flight. */
const UNRECORDED = 8;
/** How long a run of unpaced posts goes on without another look at the gate. */
const RECHECK_MS = 250;

/** The posts of one claim, on their way. */
interface Run {
  claim: Claim;
  slot: Slot;
  posts: Post[];
  /** The claimed messages that have no result yet. */
  unposted: Set<Stored>;
  horizon(): number;
}

export class Deliverer {
  readonly #context: DestinationContext;
  readonly #composer: Composer;
  /** Unpaced posts under one claim. It grows while they succeed, since a fault releases the rest. */
  #window = 4;
  /** The last digest left messages behind, and they follow as a digest however few they are. */
  #isInBacklog = false;

  constructor(context: DestinationContext) {
    this.#context = context;
    this.#composer = new Composer(context, context.destination, context.carrier);
  }

  /** Nothing is due any more. */
  rest(): void {
    this.#isInBacklog = false;
  }

  /** Delivers as many as may go now of the messages that are due by the `horizon`. `front` is the line's start. */
  async deliver(gate: Gate, horizon: () => number, front: Stored[]): Promise<void> {
    const { store, clock, config, destination, pacer, recorder, setAside } = this.#context;
    const dueBy = horizon();
    const { chosen, compose } = await this.#choose(gate, dueBy, front);

    const leads = { target: targetOf(destination, gate.stored), confirms: destination.confirm && true };
    const claim = new Claim(destination.name, leads, clock.now(), config.postman.lease);
    let unposted: Set<Stored> | undefined;
    try {
      const claimed = await changeMessages(store, chosen, claim.take(dueBy), setAside.refused);
      unposted = new Set(claimed.filter((message) => claim.holds(message)));
      const posts = await withoutSkipped(this.#context, claim, compose([...unposted]), unposted);
      const slot = posts.length > 0 && (await pacer.take(gate));
      if (slot) await this.#postInTurn(gate, { claim, slot, posts, unposted, horizon });
    } finally {
      // A claim that ended in an error may have been written all the same.
      recorder.add([...(unposted ?? claim.attempted.values())], claim.release());
    }
  }

  /** The messages of the next posts, and how to compose those of them that no other worker claims first. */
  async #choose(gate: Gate, dueBy: number, front: Stored[]) {
    const { stopping, destination, watcher, pacer } = this.#context;
    const composer = this.#composer;
    const dueInFront = front.filter((message) => dueTime(message, destination.name) <= dueBy);
    async function readDue(count: number): Promise<Stored[]> {
      const read =
        dueInFront.length > 1 && count > 1 ? (await watcher.line.front(count, dueBy)).messages : dueInFront;
      return read.filter((message) => !needsRepair(message)).slice(0, count);
    }

    const most = gate.isProbe || pacer.interval ? 1 : this.#window;
    const page = Math.min(most * (composer.digests ? DIGEST_PAGE : 1), UNPACED_PAGE);
    const due = gate.isProbe ? await chooseProbe(destination.name, gate, readDue) : await readDue(page);
    await composer.prepare(due);
    const isBacklog = composer.isBacklog(due, this.#isInBacklog);
    const compose = (messages: Stored[]) => composer.posts(messages, most, isBacklog);
    const chosen = stopping.aborted ? [] : compose(due).flatMap(({ messages }) => messages);
    this.#isInBacklog = isBacklog && (chosen.length < due.length || due.length === page);
    return { chosen, compose };
  }

  /** Stops at the first post that is not accepted, or may not begin. */
  async #postInTurn(firstGate: Gate, run: Run): Promise<void> {
    const { clock, stopping, recorder, watcher } = this.#context;
    const { claim, posts, unposted } = run;
    const abreast = posts.length >= FLOOD ? ABREAST : 1;
    let gate = firstGate;
    let checkedAt = claim.startsAt;
    for (let index = 0; index < posts.length; index += abreast) {
      const isFirst = index === 0;
      if (!isFirst) await recorder.flush(UNRECORDED);
      if (!isFirst && (!isClean(gate) || clock.now() - checkedAt > RECHECK_MS)) {
        gate = await watcher.readGate();
        checkedAt = clock.now();
        if (gate.opensAt > checkedAt || gate.isProbe) return;
      }
      const timeout = this.#timeoutUnder(claim, isFirst);
      if (timeout === undefined || stopping.aborted) return;

      const wave = posts.slice(index, index + abreast);
      for (const message of wave.flatMap(({ messages }) => messages)) unposted.delete(message);
      const slot = isFirst ? run.slot : { ...run.slot, pace: gate.pace.value };
      const accepted = await allFinished(
        wave.map((post) => this.#postAndRecord(gate, { ...run, slot }, post, timeout)),
      );
      if (accepted.includes(false)) {
        this.#window = 1;
        return;
      }
      this.#window = Math.min(this.#window + 1, UNPACED_PAGE);
    }
  }

  /**
   * How long the next post may take. Undefined if the lease does not cover it, which is then renewed by releasing
   * and claiming again. That would gain a claim's first post nothing, so it makes do with half the time.
   */
  #timeoutUnder(claim: Claim, isFirst: boolean): number | undefined {
    const { clock, config } = this.#context;
    const clockWasPutBack = isAhead(claim.startsAt, clock.now());
    if (clockWasPutBack) return undefined;
    const { timeout } = config.postman;
    const left = claim.endsAt - clock.now();
    const needed = isFirst ? timeout / 2 : timeout;
    return left < needed ? undefined : Math.min(timeout, left);
  }

  /** Resolves to whether the post was accepted. */
  async #postAndRecord(
    gate: Gate,
    { claim, slot, posts, horizon }: Run,
    post: Post,
    timeout: number,
  ): Promise<boolean> {
    const context = this.#context;
    const { clock, config, destination, recorder } = context;
    const sent = await send(context, gate.stored, post, timeout, claim.endsAt - clock.now());

    const { outcome } = sent;
    const { retry } = config.postman;
    const now = clock.now();
    const attempts = Math.max(
      ...post.messages.map(({ hookpost }) => hookpost?.to[destination.name]?.attempts ?? 0),
    );
    const blamed = blamedFor(destination.name, gate, post.messages, outcome);
    const edit = claim.settle({
      post,
      outcome,
      now,
      retry,
      retryAt: now + backoff(attempts + 1, retry.first),
      reopenedAt: gate.reopenedAt,
      holdsEnded: gate.stored.holdsEnded ?? 0,
      backOfLine: horizon(),
      isProbe: gate.isProbe,
      blamed: Boolean(blamed),
    });
    const linger = posts.length > 1 ? LINGER_MS : 0;
    const record = () => recorder.add(post.messages, edit, (saved) => this.#report(saved, outcome), linger);
    if (outcome.result === 'accepted') {
      record();
      await learnFromReply(context, gate, slot, sent);
      return true;
    }
    // Other workers must know of a 429 or a hold before they can see these messages again.
    await learnFromReply(context, gate, slot, sent, blamed).finally(record);
    return false;
  }

  #report(message: Stored, { result, reason = result }: Outcome): void {
    const { emit, watcher, alerts } = this.#context;
    const destination = this.#context.destination.name;
    const { id, createdAt, hookpost } = message;
    const { state, skipped, finishedAt = createdAt } = hookpost?.to[destination] ?? {};
    if (state === 'delivered' && !skipped)
      emit({ type: 'delivered', destination, afterMs: Math.max(finishedAt - createdAt, 0) });
    if (state === 'failed') alerts.failed({ destination, messageId: id, reason });
    watcher.recorded(message);
  }
}
