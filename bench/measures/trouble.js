import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Firestore } from 'firebase-admin/firestore';
import { createPostman, loadConfig, openQueue } from '../../dist/index.js';
import { Schedule } from '../../dist/postman/scheduling/schedule.js';
import { startProxy } from '../../test/support/firestore-proxy.js';
import { jumpingClock } from '../support/jumping-clock.js';
import { until, withProject } from '../support/project.js';

export const title = "One worker's day of trouble on Firestore, with 400 messages waiting";
/** A round counts every operation of seven whole days, and the counts hardly vary. */
export const mostRounds = 1;

const DAY = 86_400_000;
const SILENT = { debug() {}, info() {}, warn() {}, error() {} };
const REVOKED = { status: 404, body: 'no_service' };
const BARE = { type: 'contact', payload: { message: 'Hi' }, read: false };
const USUAL = { contact: ['slack'], bug: ['spare'] };

/** `reply` is what the destination answers, `routes` has each worker's settings, and `once` runs each minute. */
const TROUBLES = {
  '429s': { reply: { status: 429, headers: { 'retry-after': '1' } } },
  held: { reply: { status: 403 } },
  'held, under --once': { reply: { status: 403 }, once: true },
  failing: { reply: { status: 500 } },
  disagreeing: { reply: REVOKED, routes: [USUAL, { contact: ['spare'], poll: ['spare'] }] },
  newer: { reply: REVOKED, document: { ...BARE, hookpost: { v: 2, state: 'pending', plan: 'next' } } },
  unwritable: { reply: REVOKED, document: { ...BARE, note: 'x'.repeat(2 ** 20 - 200) } },
};

async function startWorker({ folder, env, slack }, routes, time, once) {
  const type = (to) => ({ to, fields: { message: { kind: 'text' } } });
  const file = join(folder, 'worker.yaml');
  const settings = {
    destinations: Object.fromEntries(
      ['slack', 'spare', 'ops'].map((name) => [name, { url: slack.url(name) }]),
    ),
    types: Object.fromEntries(Object.entries(routes).map(([name, to]) => [name, type(to)])),
    postman: { alertTo: 'ops' },
  };
  writeFileSync(file, JSON.stringify(settings));
  const meter = await startProxy(env.FIRESTORE_EMULATOR_HOST);
  const config = await loadConfig({ file, env: { ...env, FIRESTORE_EMULATOR_HOST: meter.address } });
  const queue = await openQueue(config);
  const options = { config, queue, log: SILENT, clock: time.clock };
  return { meter, queue, ...(once ? runEachMinute(options, time) : await work(options)) };
}

async function work(options) {
  const postman = createPostman(options);
  await postman.start();
  return { stop: () => postman.stop(), isRunning: () => false };
}

function runEachMinute(options, time) {
  const stopper = new AbortController();
  let [unfinished, runs, postman] = [0, Promise.resolve()];
  function run() {
    postman = createPostman(options);
    unfinished++;
    runs = Promise.all([runs, postman.runOnce().finally(() => unfinished--)]);
  }
  const ticking = new Schedule(options.config.postman, time.clock).run(run, stopper.signal);
  return {
    async stop() {
      stopper.abort();
      await Promise.all([ticking, postman.stop(), runs]);
    },
    // While only the schedule sleeps, a quiet run is still at work, and the next must not start beside it.
    isRunning: () => unfinished > 0 && time.countSleepers() <= 1,
  };
}

function billOfDay({ reply, document, routes = [USUAL], once }) {
  return withProject('firestore', {}, async (project) => {
    const { env, slack, queue, fill } = project;
    slack.reply = ({ hook }) => hook === 'slack' && reply;
    await fill(400);
    if (document) {
      const db = new Firestore({
        projectId: env.FIREBASE_PROJECT_ID,
        host: env.FIRESTORE_EMULATOR_HOST,
        ssl: false,
      });
      await db.doc('messages/odd').set(document);
      await db.terminate();
    }
    // The odd document may stay as it is.
    const allAreRouted = async () =>
      (await queue.store.census({ plan: 'any' })).unrouted <= Number(Boolean(document));
    const [time, workers] = [jumpingClock(), []];
    try {
      for (const each of routes) {
        // A second worker that came to a message first would deliver it where its own settings say.
        if (workers.length) await until(allAreRouted, 'the first worker to route');
        workers.push(await startWorker(project, each, time, once));
      }
      await time.pass(DAY, {
        isBusy: () => workers.some(({ meter, isRunning }) => meter.unanswered > 0 || isRunning()),
        activity: () => workers.reduce((sum, { meter }) => sum + meter.calls.length, slack.requests.length),
      });
      const { pending } = await queue.store.count();
      if (pending < 400) throw new Error(`Only ${pending} messages waited all day`);
      return workers.map(({ meter }) => meter.take());
    } finally {
      for (const { stop, queue, meter } of workers) {
        await stop();
        await queue.close();
        meter.close();
      }
    }
  });
}

export async function round() {
  const bills = await Promise.all(Object.values(TROUBLES).map(billOfDay));
  const figures = Object.keys(TROUBLES).flatMap((name, index) =>
    ['reads', 'writes'].map((kind) => [
      `${name}: ${kind}`,
      Math.max(...bills[index].map((bill) => bill[kind])),
    ]),
  );
  return Object.fromEntries(figures);
}

export const targets = Object.keys(TROUBLES).flatMap((name) => [
  { of: `${name}: reads`, most: 25_000 },
  { of: `${name}: writes`, most: 5000 },
]);
