// The simulation's own record of what each destination accepted, and the checks that are made against it.
import { ExpiryAudit } from './expiry.js';
import { OutboxAudit } from './outbox.js';
import { HOOK_OF, LIMITS } from './settings.js';
import { formatTime, MINUTE, SECOND } from './time.js';

/** How long after its post a worker's death may still leave the result unwritten. */
const RECORDING = 2 * SECOND;

export class Audit {
  problems = [];
  totals = {
    posts: 0,
    repeats: 0,
    alerts: 0,
    replies: 0,
    reminders: 0,
    reloads: 0,
    dropped: 0,
    deleted: 0,
    calls: 0,
    writes: 0,
  };
  outbox = new OutboxAudit(this);
  expiry = new ExpiryAudit(this);
  /** By id: `{ type, poison, notBefore, accepted: Map<hook, post>, to, state }`. */
  messages = new Map();

  constructor({ time, trace }) {
    Object.assign(this, { time, trace });
  }

  complain(problem) {
    this.trace?.(`PROBLEM: ${problem}`);
    if (this.problems.length < 10) this.problems.push(`${formatTime(this.time.elapsed)}: ${problem}`);
  }

  written(id, { type, poison, notBefore }) {
    const entry = { id, type, poison, notBefore, accepted: new Map(), to: [], state: 'pending' };
    this.messages.set(id, entry);
    this.waits.follow(entry, [undefined]);
  }

  called(worker, { writes, failed }) {
    this.totals.calls++;
    this.totals.writes += writes;
    if (failed) worker.cutOffAt = this.time.elapsed;
  }

  posted(post) {
    const { worker, hook, body, accepted } = post;
    this.totals.posts++;
    if (this.outbox.posted(post)) return;
    if (hook === 'ops') {
      if (!accepted) return;
      this.totals.alerts++;
      return this.waits.alerted(JSON.parse(body).payload);
    }
    for (const id of new Set(body.match(/m\d+x/g))) {
      const entry = this.messages.get(id);
      entry.hasBeenDue ||= !(worker.now() < entry.notBefore);
      if (!entry.hasBeenDue && !entry.erasedAt)
        this.complain(`${id} was posted before the time that was asked for`);
      if (accepted) this.arrived(entry, post);
    }
  }

  /** Of a message, a reply or a reminder. */
  arrived(entry, { worker, hook, unanswered }) {
    const earlier = entry.accepted.get(hook);
    if (earlier) this.#checkRepeat(entry, hook, earlier);
    entry.accepted.set(hook, { worker, at: this.time.elapsed, unanswered });
  }

  /** The list in docs/reference/delivery.md. */
  #checkRepeat(entry, hook, { worker, at, unanswered }) {
    this.totals.repeats++;
    const diedBeforeRecording = worker.killedAt >= at && worker.killedAt <= at + RECORDING;
    const couldNotRecord = worker.cutOffAt >= at;
    const leaseWasCutShort = this.waits.clocksDisagreedAt >= at - MINUTE;
    const recordWasErased = entry.erasedAt >= at - MINUTE;
    const droppedHalfDone = hook === 'copy' && entry.droppedAt?.mail >= at;
    if (unanswered || diedBeforeRecording || couldNotRecord || leaseWasCutShort) return;
    if (recordWasErased || droppedHalfDone) return;
    this.complain(`${entry.id} went to ${hook} again, with no excuse; it arrived at ${formatTime(at)}`);
  }

  /** Every version of a message that is written. Without a worker, the owner wrote it. */
  stored(message, worker) {
    const { id, read, hookpost } = message;
    const { state, to, reason, history } = hookpost;
    this.outbox.stored(message);
    const entry = this.messages.get(id);
    const names = Object.keys(to);
    this.trace?.(`${worker?.name ?? 'owner'} saved ${id} ${state} ${JSON.stringify(to)}`);
    if (read && !entry.readByHand) {
      const missing = names.filter((name) => !entry.accepted.has(HOOK_OF[name]));
      if (missing.length || !names.length) this.complain(`${id} is read, but has not reached ${missing}`);
    }
    for (const name of entry.to.filter((each) => !to[each] && !entry.accepted.has(HOOK_OF[each]))) {
      this.totals.dropped++;
      entry.droppedAt = { ...entry.droppedAt, [name]: this.time.elapsed };
      if (!history.some((line) => line.destination === name && line.result === 'dropped'))
        this.complain(`${id} has lost its destination ${name}, with no line in its history`);
      if (worker && !entry.readByHand && this.waits.wasAttended(worker, entry.type, name))
        this.complain(`${id} was dropped for ${name} within the grace of a worker that sends it there`);
    }
    const failedHere = state === 'failed' && entry.state !== 'failed';
    if (failedHere && reason && this.waits.wasAttended(worker, entry.type))
      this.complain(`${id} failed as "${reason}" within the grace of a worker that has its type`);
    if (failedHere && !(reason || names.some((name) => to[name].reason) || history.at(-1)?.reason))
      this.complain(`${id} failed without a reason`);
    for (const name of names.filter((each) => to[each].state === 'failed' && !entry.failedAt?.[each]))
      this.#checkFailure(entry, name, to[name]);

    Object.assign(entry, {
      to: names,
      state,
      finishedAt: state === 'pending' ? undefined : this.time.elapsed,
    });
    const awaited = names.length ? names.filter((name) => to[name].state === 'pending') : [undefined];
    this.waits.follow(entry, state === 'pending' ? awaited : []);
  }

  /** A message that nothing is wrong with fails only where the destination had trouble for long. */
  #checkFailure(entry, name, { reason }) {
    entry.failedAt = { ...entry.failedAt, [name]: true };
    if (entry.poison?.hook === HOOK_OF[name]) return;
    const hadTrouble = this.waits.troubleEndedAt(HOOK_OF[name]) > this.time.elapsed - LIMITS.giveUpAfter;
    if (!/^gave up/.test(reason) || !hadTrouble) this.complain(`${entry.id} failed at ${name}: ${reason}`);
  }

  /** At the end, the file must say what the record says. */
  async checkStored(store, stateOf, calm) {
    const counts = { delivered: 0, failed: 0, pending: 0 };
    for await (const message of store.find({ order: 'any' })) {
      const state = stateOf(message);
      counts[state]++;
      if (state === 'pending') this.complain(`${message.id} is still pending`);
      const { accepted, readByHand } = this.messages.get(message.id);
      if (message.read && !accepted.size && !readByHand)
        this.complain(`${message.id} is read, and went nowhere`);
      this.expiry.checkKept(message, state, calm);
    }
    const found = counts.delivered + counts.failed + counts.pending + this.totals.deleted;
    if (found !== this.messages.size) this.complain(`${this.messages.size - found} messages are gone`);
    await this.outbox.checkEmpty(store, calm);
    return counts;
  }
}
