// Follows every wait, and checks each minute that it has a cause and, once it is long, an alert.
import { HOOK_OF, LIMITS } from './settings.js';
import { formatTime, MINUTE, SECOND } from './time.js';

/** Two probes at the longest back-off, and a pass. After that, nothing of past trouble may hold a message. */
const RECOVERY = 33 * MINUTE;
/** A worker has noted its settings once it has run for this long. */
const NOTED = 7 * MINUTE;
/** An alert may be this late: by one back-off, of the message or of `alertTo`, and a pass. */
const ALERT_DELAY = 17 * MINUTE;

export class Waits {
  clocksDisagreedAt = -Infinity;
  /** After `retry`, waiting counts anew. */
  ownerLookedAt = -Infinity;
  paused = new Set();
  /** By message id and destination, which is undefined until the message is routed. */
  #open = new Map();
  /** The last time at which each thing was not as it should be. */
  #lastBad = new Map();
  /** By route, what the clocks said when a worker with it was last known to have noted that. */
  #attendedAt = new Map();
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
    return this.#lastBad.get(`hook ${hook}`) ?? -Infinity;
  }

  /** Whether, by this worker's clock, one with the route or the type ran within the grace. */
  wasAttended(worker, type, name = '') {
    const at = this.#attendedAt.get(`${type}>${name}`) ?? -Infinity;
    return worker !== undefined && worker.now() - at < LIMITS.grace - NOTED;
  }

  clockStepped() {
    const { time } = this.world;
    this.clocksDisagreedAt = time.elapsed;
    for (const [route, at] of this.#attendedAt) this.#attendedAt.set(route, Math.min(at, time.wall()));
    this.observe();
  }

  /** Call it each minute, and before anything in the world changes. */
  observe() {
    const { time, queue, services, workers } = this.world;
    const bad = (what) => this.#lastBad.set(what, time.elapsed);
    for (const hook of services.troubles.keys()) bad(`hook ${hook}`);
    for (const name of this.paused) bad(`paused ${name}`);
    if (workers.some(({ ahead }) => ahead)) this.clocksDisagreedAt = time.elapsed;

    // A grace that has ended by any clock stays ended.
    const latest = Math.max(...workers.map((worker) => worker.now()));
    for (const [route, at] of this.#attendedAt)
      if (latest - at >= LIMITS.grace - NOTED) this.#attendedAt.delete(route);

    const able = workers.filter(
      (worker) => !worker.isDead && !worker.isStopping && !worker.trouble && !queue.trouble,
    );
    if (!able.length) bad('all workers');
    const served = new Set();
    for (const worker of able) {
      const runsSince = Math.max(worker.startedAt, worker.cutOffAt ?? 0);
      for (const [type, to] of Object.entries(worker.routes)) {
        for (const route of ['', ...to].map((name) => `${type}>${name}`)) {
          served.add(route);
          if (time.elapsed - runsSince >= NOTED) this.#attendedAt.set(route, time.wall());
        }
      }
    }
    this.served = served;
  }

  check() {
    const { time, audit } = this.world;
    const lastBad = (...things) => Math.max(...things.map((what) => this.#lastBad.get(what) ?? -Infinity));
    // At one post a second, a backlog takes its time.
    const backlog = this.#open.size * SECOND;
    for (const wait of [...this.#open.values()].flat()) {
      const { entry, name, since } = wait;
      const what = `${entry.id} has waited for ${name ?? 'its type'} since ${formatTime(since)}`;
      // A time that a server asked for moves with the clocks.
      if (entry.notBefore > time.wall()) wait.since = time.elapsed;
      if (this.served.has(`${entry.type}>${name ?? ''}`)) wait.servedAt = time.elapsed;
      else wait.unservedAt = time.elapsed;

      const hook = `hook ${HOOK_OF[name]}`;
      const troubleFreeSince = Math.max(since, wait.unservedAt ?? 0, lastBad(hook, `paused ${name}`));
      const isPoison = entry.poison?.hook === HOOK_OF[name];
      if (!isPoison && !wait.isStuck && time.elapsed - troubleFreeSince > RECOVERY + backlog) {
        wait.isStuck = true;
        audit.complain(`${what}, with nothing in its way`);
      }

      const couldAlertSince = Math.max(
        since,
        this.clocksDisagreedAt,
        lastBad(`paused ${name}`, 'all workers'),
        lastBad('hook ops') - LIMITS.alertAfter,
        this.ownerLookedAt,
        wait.unservedAt === time.elapsed ? (wait.servedAt ?? 0) : (wait.unservedAt ?? 0),
      );
      wait.isTold ||= (this.#toldUntil.get(name) ?? -Infinity) >= since;
      if (!wait.isTold && time.elapsed - couldAlertSince > LIMITS.alertAfter + ALERT_DELAY) {
        wait.isTold = true;
        audit.complain(`${what}, with no alert`);
      }
    }
  }
}
