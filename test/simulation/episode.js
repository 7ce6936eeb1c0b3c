// One site's days of trouble, and the calm after them. It takes over the globals, so it needs a thread of its own.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stateOf } from '../../dist/queue/message.js';
import { loadHttpClient } from '../../dist/support/client/network.js';
import { Audit } from './audit.js';
import { diceFrom } from './dice.js';
import { EVENTS, restart, startWorker } from './events.js';
import { Queue } from './queue.js';
import { POISONS, Services } from './services.js';
import { LIMITS, loadVersions, VISITOR } from './settings.js';
import { DAY, formatTime, HOUR, MINUTE, Time } from './time.js';
import { Waits } from './waits.js';

const WORKERS = 3;
/** The bound: a destination is given up, a message that always fails there is too, and both back off first. */
const CALM = LIMITS.grace + LIMITS.giveUpAfter + HOUR;
/** Other events are as likely as one of these. */
const COMMON = ['serviceTrouble', 'serviceTrouble', 'serviceTrouble', 'kill', 'kill'];
/** Calls to the store and documents written: for each message, and for each day of each worker. */
const BUDGET = { calls: { message: 40, day: 40_000 }, writes: { message: 10, day: 5000 } };

export async function runEpisode({ seed, messages, hours, trace: tracing }) {
  // In memory where that is possible, since a sync to disk would take most of the time.
  const folder = mkdtempSync(join(existsSync('/dev/shm') ? '/dev/shm' : tmpdir(), 'hookpost-simulation-'));
  const [time, dice, billed] = [new Time(), diceFrom(seed), seed % 2 === 0];
  const trace = tracing ? (line) => tracing(`${formatTime(time.elapsed)} ${line}`) : undefined;
  const world = { time, dice, billed, trace, troubled: hours * HOUR, workers: [], starts: 0 };
  world.versions = await loadVersions(folder, billed);
  world.audit = new Audit(world);
  world.waits = world.audit.waits = new Waits(world);
  world.services = new Services(world);
  world.queue = await Queue.open(world, join(folder, 'queue.db'));
  world.store = world.queue.storeFor(undefined);
  // What the postman loads at its first use would take real time, during which simulated time runs on.
  await Promise.all([
    loadHttpClient(),
    import('../../dist/destinations/webhook/protocol.js'),
    import('../../dist/operations/messages/purge.js'),
  ]);
  time.install(diceFrom(seed + 1e6).random);
  try {
    await time.run(Promise.race([story(world, messages), watch(world, messages)]));
    if (!world.calm) return { problems: world.audit.problems };
    const counts = await world.audit.checkStored(world.queue.real, stateOf, world.calm);
    const { problems, totals } = world.audit;
    return { problems, totals: { messages: world.audit.messages.size, ...counts, ...totals } };
  } finally {
    await world.queue.close();
    rmSync(folder, { recursive: true });
  }
}

async function story(world, messages) {
  const { time, dice, versions, workers } = world;
  const calming = time.sleep(world.troubled);
  world.calming = calming;
  for (let index = 0; index < WORKERS; index++) await startWorker(world, index, versions[0]);
  await Promise.all([writeMessages(world, messages), makeTrouble(world)]);

  world.trace?.('EVENT calm');
  const last = dice.pick(versions);
  world.calm = { ...last, at: time.elapsed, wall: time.wall() };
  for (const index of workers.keys()) await restart(world, index, last, { gently: true });
  // Only by accepting others can a destination show that it is a message which is at fault.
  for (const until = time.elapsed + CALM; time.elapsed < until; await time.sleep(10 * MINUTE))
    for (const type of Object.keys(last.routes)) await write(world, { type });
}

/** Makes the checks of each minute. It ends an episode that is over its budget, which might never end by itself. */
async function watch(world, messages) {
  const { time, waits } = world;
  do {
    await time.sleep(MINUTE);
    waits.observe();
    waits.check();
  } while (isWithinBudget(world, messages));
}

async function makeTrouble(world) {
  const { time, dice } = world;
  const events = [];
  for (
    await time.sleep(10 * MINUTE);
    time.elapsed < world.troubled;
    await time.sleep(dice.between(1, 30 * MINUTE))
  )
    events.push(EVENTS[dice.pick([...COMMON, ...Object.keys(EVENTS)])](world));
  await Promise.all(events);
}

/** Some come alone, and most in bursts. */
async function writeMessages(world, count) {
  const { time, dice } = world;
  const largestBurst = Math.ceil(count / 100);
  for (let left = count; left > 0; ) {
    const size = Math.min(dice.chance(0.7) ? 1 : dice.between(1, largestBurst), left);
    const usualSize = 0.7 + 0.15 * (largestBurst + 1);
    await time.sleep(
      dice.random() * 2 * Math.min(usualSize / left, 0.5) * Math.max(world.troubled - time.elapsed, 0),
    );
    const burst = Array.from({ length: size }, () => ({
      type: dice.pick(['contact', 'contact', 'contact', 'bug', 'bug', 'poll']),
      poison: dice.chance(30 / count) ? dice.pick(Object.keys(POISONS)) : undefined,
      delay: dice.chance(0.005) ? dice.between(MINUTE, HOUR) : 0,
    }));
    await Promise.all(burst.map((message) => write(world, message)));
    left -= size;
  }
}

function write({ time, audit, store, trace }, { type, poison, delay = 0 }) {
  const [id, now] = [`m${audit.messages.size}x`, time.wall()];
  trace?.(`${id} is written: ${type} ${poison ?? ''} ${delay || ''}`);
  audit.written(id, { type, poison: POISONS[poison], notBefore: delay ? now + delay : undefined });
  const payload = { email: VISITOR, message: poison ?? 'Hello' };
  return store.insert({ id, type, payload, via: 'server', read: false, createdAt: now, dueAt: now + delay });
}

function isWithinBudget({ audit, troubled }, messages) {
  return Object.entries(BUDGET).every(([what, { message, day }]) => {
    const most = Math.round(message * messages + (day * WORKERS * (troubled + CALM)) / DAY);
    if (audit.totals[what] > most) audit.complain(`${audit.totals[what]} ${what} are more than ${most}`);
    return audit.totals[what] <= most;
  });
}
