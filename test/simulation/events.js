// What happens to the site. Each event resolves when it is over.
import { COMMAND_LINE } from '../../dist/access/viewer.js';
import { pauseDestination, resumeDestination } from '../../dist/operations/destinations/pause.js';
import { addReply } from '../../dist/operations/messages/notes.js';
import { retryFailed, retryMessages } from '../../dist/operations/messages/retry.js';
import { TROUBLE_NAMES as QUEUE_TROUBLES } from './queue.js';
import { TROUBLE_NAMES as SERVICE_TROUBLES } from './services.js';
import { HOUR, MINUTE, SECOND } from './time.js';
import { Worker } from './worker.js';

/** Mostly short, and now and then longer than any limit. */
const span = ({ dice }) => dice.between(1, dice.pick([30 * SECOND, 5 * MINUTE, 40 * MINUTE, 4 * HOUR]));

/** Waits for the span, or until the world is told to calm down. */
async function lasting(world, ms, what) {
  world.trace?.(`EVENT ${what}, for ${Math.round(ms / SECOND)} s`);
  world.waits.observe();
  await Promise.race([world.time.sleep(ms), world.calming]);
  world.waits.observe();
  world.trace?.(`OVER ${what}`);
}

export async function startWorker(world, index, version) {
  const worker = new Worker(world, `w${index}.${++world.starts}`, version);
  world.trace?.(`EVENT ${worker.name} starts with ${JSON.stringify(version.routes)}`);
  world.workers[index] = worker;
  await worker.postman.start();
}

/** Ends a worker, gently or not, and starts another in its place. */
export async function restart(world, index, version, { gently, pause = SECOND }) {
  const worker = world.workers[index];
  if (worker.isDead || worker.isStopping) return;
  if (gently) await worker.stop();
  else worker.kill();
  await lasting(world, pause, `${worker.name} is ${gently ? 'stopped' : 'killed'}`);
  await startWorker(world, index, version);
}

const anyIndex = ({ dice, workers }) => dice.between(0, workers.length - 1);
const ownersSettings = ({ dice, workers }) => dice.pick(workers).version.config;

export const EVENTS = {
  async serviceTrouble(world) {
    const { dice, services } = world;
    const [hook, trouble] = [
      dice.pick(['desk', 'desk', 'dev', 'crm', 'mail', 'ops']),
      dice.pick(SERVICE_TROUBLES),
    ];
    if (services.troubles.has(hook)) return;
    services.troubles.set(hook, trouble);
    await lasting(world, span(world), `${hook} is ${trouble}`);
    services.troubles.delete(hook);
  },

  async queueTrouble(world) {
    const { dice, queue, workers } = world;
    const victim = dice.chance(0.5) ? queue : dice.pick(workers);
    if (victim.trouble) return;
    victim.trouble = dice.pick(QUEUE_TROUBLES);
    await lasting(world, span(world) / 2, `the queue is ${victim.trouble} for ${victim.name ?? 'all'}`);
    victim.trouble = undefined;
  },

  /** At a post, if one comes soon, since that is where a death matters. */
  async kill(world) {
    const { time, dice, workers, services } = world;
    const poster = await Promise.race([services.nextPoster(), time.sleep(MINUTE)]);
    await time.sleep(dice.between(0, 300));
    const index = workers.includes(poster) ? workers.indexOf(poster) : anyIndex(world);
    await restart(world, index, workers[index].version, { pause: dice.between(SECOND, 2 * MINUTE) });
  },

  async stepClocks(world) {
    const { time, dice, waits } = world;
    const step = dice.pick([-1, 1]) * span(world);
    const move = (by) => {
      time.offset += by;
      waits.clockStepped();
    };
    move(step);
    await lasting(world, dice.between(SECOND, 20 * MINUTE), `the clocks are off by ${step} ms`);
    move(-step);
  },

  async oneClockRunsAhead(world) {
    const worker = world.dice.pick(world.workers);
    worker.ahead = world.dice.between(SECOND, 30 * MINUTE);
    await lasting(
      world,
      world.dice.between(SECOND, 10 * MINUTE),
      `${worker.name} is ${worker.ahead} ms ahead`,
    );
    worker.ahead = 0;
  },

  async changeOneWorker(world) {
    await restart(world, anyIndex(world), world.dice.pick(world.versions), { gently: true });
  },

  async deploy(world) {
    const version = world.dice.pick(world.versions);
    for (const index of world.workers.keys())
      await restart(world, index, version, { gently: true, pause: world.dice.between(SECOND, MINUTE) });
  },

  /** A worker that cannot use the queue keeps its settings. */
  async reload(world) {
    const { dice, workers, versions, audit, waits, trace } = world;
    const [worker, version] = [dice.pick(workers), dice.pick(versions)];
    if (worker.isDead || worker.isStopping) return;
    trace?.(`EVENT ${worker.name} reloads with ${JSON.stringify(version.routes)}`);
    waits.observe();
    if (await worker.reload(version)) audit.totals.reloads++;
    waits.observe();
  },

  /** `postman --once`, as from a cron job that someone forgot. */
  async runOnce(world) {
    const run = new Worker(world, `once.${++world.starts}`, world.dice.pick(world.versions));
    world.trace?.(`EVENT ${run.name} starts with ${JSON.stringify(run.routes)}`);
    await run.postman.runOnce().catch((error) => {
      if (error.code !== 'QUEUE_UNAVAILABLE') throw error;
    });
    run.isDead = true;
  },

  async pause(world) {
    const { dice, waits, store } = world;
    const config = ownersSettings(world);
    const name = dice.pick([...config.destinations.keys()].filter((each) => each !== 'ops'));
    if (waits.paused.has(name)) return;
    waits.paused.add(name);
    await pauseDestination(config, store, COMMAND_LINE, name);
    await lasting(world, span(world), `${name} is paused`);
    await resumeDestination(config, store, COMMAND_LINE, name);
    waits.paused.delete(name);
  },

  async retry(world) {
    const { dice, audit, waits, store, time, trace } = world;
    const id = dice.chance(0.5) ? dice.pick(waits.pendingIds) : undefined;
    trace?.(`EVENT retry ${id ?? '--all'}`);
    waits.ownerLookedAt = time.elapsed;
    if (!id) return retryFailed(ownersSettings(world), store, COMMAND_LINE);
    audit.messages.get(id).notBefore = undefined;
    await retryMessages(ownersSettings(world), store, COMMAND_LINE, [id]);
  },

  /** The owner answers the visitors of some messages, which may be about to expire. */
  async reply(world) {
    const { dice, audit, store, time, trace } = world;
    for (let count = dice.between(1, 5); count > 0; count--) {
      await time.sleep(dice.between(SECOND, MINUTE));
      const stored = [...audit.messages.values()].filter(
        (each) => each.state === 'delivered' && !each.isDeleted,
      );
      const entry = dice.pick(stored.slice(-500));
      if (!entry || entry.editedByHand) continue;
      const text = audit.outbox.replied(entry);
      trace?.(`EVENT ${entry.id} gets the reply ${text}`);
      await addReply(ownersSettings(world), store, COMMAND_LINE, { messageId: entry.id, text, key: text });
    }
  },

  async editByHand({ dice, audit, waits, queue, time, trace }) {
    const ids = waits.pendingIds;
    for (let count = Math.min(ids.length, 5); count > 0; count--) {
      const entry = audit.messages.get(dice.pick(ids));
      const [name, assignment] = dice.pick(Object.entries(HAND_EDITS));
      if (entry.editedByHand) continue;
      trace?.(`EVENT ${entry.id}: ${name}`);
      entry.editedByHand = true;
      if (name === 'mark it read') entry.readByHand = true;
      if (name === 'mark it read') waits.follow(entry, []);
      if (name.endsWith('its record')) Object.assign(entry, { erasedAt: time.elapsed, to: [] });
      queue.editByHand(entry.id, assignment);
    }
  },
};

const HAND_EDITS = {
  'mark it read': 'read = 1',
  'delete its history': "hookpost = json_remove(hookpost, '$.history')",
  'delete its record': 'hookpost = NULL',
  'garble its record': "hookpost = '{'",
};
