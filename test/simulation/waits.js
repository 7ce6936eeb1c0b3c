// Follows every wait, and checks each minute that it has a cause and, once it is long, an alert.
import { HOOK_OF, LIMITS } from './settings.js';
import { formatTime, MINUTE, SECOND } from './time.js';

const LONGEST_BACKOFF = 15 * MINUTE;
/** A back-off, a lease and a pass. After that, nothing of past trouble may hold a message. */
const RECOVERY = LONGEST_BACKOFF + 5 * MINUTE;
/** A worker has noted its settings once it has run for this long. */
const NOTED = 7 * MINUTE;
/** An alert may be this late: after a restart, by the back-offs of the messages ahead, and a pass. */
const ALERT_DELAY = 2 * LONGEST_BACKOFF + 2 * MINUTE;

export class Waits {
  clocksDisagreedAt = -Infinity;
  /** After `retry`, waiting counts anew. */
  ownerLookedAt = -Infinity;
  paused = new Set();
  /** By message id and destination, which is undefined until the message is routed. */
  #open = new Map();
  /** The last time at which each state of affairs was seen. */
  #lastSeen = new Map();
  /** By route, what the clocks said when a worker with it was last known to have noted that. */
  #attendedAt = new Map();
  /** The routes of the workers that can work now, and of those among them that have for a while. */
  #served = new Set();
  #running = new Set();
  #steppedAt = -Infinity;
  /** By destination, when the owner last heard of trouble; Infinity until they hear of its end. */
  #toldUntil = new Map();

  constructor(world) {
    this.world = world;
  }

  /** `names` are all that the message now waits for. */
  follow(entry, names) {
    const { time } = this.world;
    const known = this.#open.get(entry.id);
    const since = time.elapsed + Math.max((entry.notBefore ?? 0) - time.wall(), 0);
    const waits = names.map((name) => known?.find((wait) => wait.name === name) ?? { entry, name, since });
    if (waits.length) this.#open.set(entry.id, waits);
    else this.#open.delete(entry.id);
  }

  get pendingIds() {
    return [...this.#open.keys()];
  }

  alerted({ event, destination, cause }) {
    const about = cause === 'queue' ? 'queue' : destination;
    const { time, trace } = this.world;
    trace?.(`ALERT ${event} ${about} ${cause}`);
    if (event === 'held' || event === 'waiting') this.#toldUntil.set(about, Infinity);
    if (event === 'recovered' && this.#toldUntil.has(about)) this.#toldUntil.set(about, time.elapsed);
  }

  troubleEndedAt(hook) {
    return this.#lastOf(`hook ${hook}`);
  }

  /** Whether, by this worker's clock, one with the route or the type ran within the grace. */
  wasAttended(worker, type, name = '') {
    const route = `${type}>${name}`;
    if (!worker) return false;
    // One that starts just after the clocks have jumped cannot know that they did.
    if (this.#running.has(route) && worker.startedAt < this.#steppedAt - MINUTE) return true;
    return worker.now() - (this.#attendedAt.get(route) ?? -Infinity) < LIMITS.grace - NOTED;
  }

  clockStepped() {
    const { time } = this.world;
    this.clocksDisagreedAt = this.#steppedAt = time.elapsed;
    for (const [route, at] of this.#attendedAt) this.#attendedAt.set(route, Math.min(at, time.wall()));
    this.observe();
  }

  /** Call it each minute, and before anything in the world changes. */
  observe() {
    const { time, queue, services, workers } = this.world;
    const see = (what) => this.#lastSeen.set(what, time.elapsed);
    for (const hook of services.troubles.keys()) see(`hook ${hook}`);
    for (const name of this.paused) see(`paused ${name}`);
    if (workers.some(({ ahead }) => ahead)) this.clocksDisagreedAt = time.elapsed;

    // A grace that has ended by any clock stays ended.
    const latest = Math.max(...workers.map((worker) => worker.now()));
    for (const [route, at] of this.#attendedAt)
      if (latest - at >= LIMITS.grace - NOTED) this.#attendedAt.delete(route);

    const able = workers.filter(
      (worker) => !worker.isDead && !worker.isStopping && !worker.trouble && !queue.trouble,
    );
    if (!queue.trouble || queue.trouble === 'flaky' || workers.some(({ trouble }) => trouble))
      see('no outage');
    if (!able.length) see('all workers');
    this.#served.clear();
    this.#running.clear();
    for (const worker of able) {
      const runsSince = Math.max(worker.startedAt, worker.cutOffAt ?? 0);
      for (const [type, to] of Object.entries(worker.routes)) {
        for (const route of ['', ...to].map((name) => `${type}>${name}`)) {
          this.#served.add(route);
          if (time.elapsed - runsSince < NOTED) continue;
          this.#running.add(route);
          if (time.elapsed - this.#steppedAt >= NOTED) this.#attendedAt.set(route, time.wall());
        }
      }
    }
  }

  check() {
    const { time } = this.world;
    const waits = [...this.#open.values()].flat();
    // At one post a second a backlog takes its time, and each message that looks like an outage may use up a probe.
    const disliked = waits.filter(
      ({ entry: { poison }, name }) => poison?.looksLikeOutage && poison.hook === HOOK_OF[name],
    );
    for (const wait of waits) {
      const { entry, name } = wait;
      // A time that a server asked for moves with the clocks.
      if (entry.notBefore > time.wall()) wait.since = time.elapsed;
      wait[this.#served.has(`${entry.type}>${name ?? ''}`) ? 'servedAt' : 'unservedAt'] = time.elapsed;
      const probes = disliked.filter((other) => HOOK_OF[other.name] === HOOK_OF[name]).length;
      // The time that a probe has cost stays lost after its message has failed.
      wait.probes = Math.max(wait.probes ?? 0, probes);
      this.#checkCause(wait, RECOVERY + waits.length * SECOND + wait.probes * LONGEST_BACKOFF);
      this.#checkAlert(wait);
    }
    this.#checkOutageAlert();
  }

  #checkCause(wait, allowed) {
    const { entry, name, since, unservedAt = 0 } = wait;
    if (wait.isStuck || (entry.poison && entry.poison.hook === HOOK_OF[name])) return;
    const clearSince = Math.max(since, unservedAt, this.#lastOf(`hook ${HOOK_OF[name]}`, `paused ${name}`));
    wait.isStuck = this.world.time.elapsed - clearSince > allowed;
    if (wait.isStuck) this.#complainOf(wait, 'with nothing in its way');
  }

  #checkAlert(wait) {
    const { name, since, servedAt = 0, unservedAt = 0 } = wait;
    wait.isTold ||= this.#toldUntil.get(name) >= since;
    // The cause changes when the last worker with the route goes, or the first one comes.
    const causeSince = Math.max(since, Math.min(servedAt, unservedAt), this.ownerLookedAt);
    if (
      wait.isTold ||
      !this.#isAlertLate(Math.max(causeSince, this.#lastOf(`paused ${name}`, 'all workers')))
    )
      return;
    wait.isTold = true;
    this.#complainOf(wait, 'with no alert');
  }

  #checkOutageAlert() {
    const { queue, workers, audit } = this.world;
    const since = Math.max(this.#lastOf('no outage'), Math.min(...workers.map(({ startedAt }) => startedAt)));
    if (this.#isAlertLate(since) && !(this.#toldUntil.get('queue') >= this.#lastOf('no outage')))
      audit.complain(`the queue has been ${queue.trouble} since ${formatTime(since)}, with no alert`);
  }

  #isAlertLate(since) {
    const dueAt = Math.max(since, this.clocksDisagreedAt) + LIMITS.alertAfter;
    return this.world.time.elapsed > Math.max(dueAt, this.#lastOf('hook ops')) + ALERT_DELAY;
  }

  #lastOf(...things) {
    return Math.max(...things.map((what) => this.#lastSeen.get(what) ?? -Infinity));
  }

  #complainOf({ entry, name, since }, how) {
    this.world.audit.complain(
      `${entry.id} has waited for ${name ?? 'its type'} since ${formatTime(since)}, ${how}`,
    );
  }
}
