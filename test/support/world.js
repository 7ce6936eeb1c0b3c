import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Firestore } from 'firebase-admin/firestore';
import { describe, expect, inject, onTestFinished } from 'vitest';
import { freePort } from '../../src/cli/dev/child.ts';
import { loadRules } from '../../src/cli/dev/emulators.ts';
import { createPostman, createRelay, loadConfig, openQueue } from '../../src/index.ts';
import { stateOf } from '../../src/queue/message.ts';
import { mergeRules } from '../../src/relay/rules/merge.ts';
import { runCommand, startCommand } from './command.js';
import { startProxy } from './firestore-proxy.js';
import { PATIENCE } from './patience.js';
import { BIN, launch } from './process.js';
import { startSlack } from './slack.js';

export const emulators = inject('emulators');

export const onFirestore = describe.skipIf(!emulators);

export function onBothQueues(title, suite) {
  describe(`${title}, on SQLite`, () => suite('sqlite'));
  onFirestore(`${title}, on Firestore`, () => suite('firestore'));
}

/** Waits until an assertion holds. A costly one is tried less often, or it would slow the work that it waits for. */
export async function eventually(check, timeout = PATIENCE) {
  for (const began = performance.now(); ; ) {
    const triedAt = performance.now();
    try {
      return await check();
    } catch (error) {
      if (triedAt - began > timeout) throw error;
      const now = performance.now();
      await sleep(Math.min(Math.max(20, 4 * (now - triedAt), (now - began) / 10), 500));
    }
  }
}

/** A schedule under which only the first pass and the listener deliver. */
export const YEARLY = '0 0 1 1 *';

export const jsonLines = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

/** Gives a running `serve` with its `url`. */
export async function listening(running) {
  return Object.assign(running, { url: await running.says(/http:\/\/127[\d.:]+/) });
}

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'hookpost-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/**
 * A project folder, an empty queue and a stand-in for Slack, all gone when the test ends. `settings` may be a
 * function of the stand-in. By default there is one unpaced destination, `support`, and back-off is short.
 */
export async function setUp(kind, settings = {}, moreEnv = {}) {
  const folder = tempFolder();
  const slack = await startSlack();
  const env = {
    HOST: '127.0.0.1',
    PORT: '0',
    HOOKPOST_DB: join(folder, 'queue.db'),
    SLACK_BASE_URL: slack.origin,
    ...(kind === 'firestore' && {
      FIREBASE_PROJECT_ID: `demo-${randomUUID().slice(0, 8)}`,
      FIRESTORE_EMULATOR_HOST: emulators.firestore,
      FIREBASE_AUTH_EMULATOR_HOST: emulators.auth,
    }),
    ...moreEnv,
  };
  const cleanUps = [];
  const logs = [];
  const log = Object.fromEntries(
    ['debug', 'info', 'warn', 'error'].map((level) => [
      level,
      (fields, message) => logs.push({ level, message, ...fields }),
    ]),
  );

  const world = {
    folder,
    slack,
    env,
    log,
    logs,
    /** Runs before the queue closes. */
    defer: (cleanUp) => cleanUps.push(cleanUp),
    async configure(given) {
      const own = typeof given === 'function' ? given(slack) : given;
      const file = join(folder, 'hookpost.yaml');
      const postman = { ...own.postman, retry: { first: '50ms', ...own.postman?.retry } };
      writeFileSync(
        file,
        JSON.stringify({
          destinations: { support: { url: slack.url('support'), rate: 0 } },
          ...own,
          postman,
        }),
      );
      world.config = await loadConfig({ file, env });
    },
    postman(options) {
      const postman = createPostman({ config: world.config, queue: world.queue, log, ...options });
      world.defer(() => postman.stop());
      return postman;
    },
    relay(options) {
      const relay = createRelay({ config: world.config, queue: world.queue, log, ...options });
      world.defer(() => relay.close());
      return relay;
    },
    /** Oldest first. */
    async messages() {
      const found = [];
      for await (const message of world.store.find({ order: 'newest' })) found.unshift(message);
      return found;
    },
    runOnce(options) {
      const { runOnce } = world.postman(options);
      return options?.clock?.stopFor?.(runOnce) ?? runOnce();
    },
    async work(options) {
      const postman = world.postman(options);
      await postman.start();
      return postman;
    },
    send: async (message, more) =>
      (await world.queue.enqueue({ type: 'contact', payload: { message }, ...more })).id,
    /** Messages `m000`, `m001`, … in that order. */
    async sendMany(count, more, length = 0) {
      const ids = Array.from(
        { length: count },
        (_, index) => `${more?.prefix ?? 'm'}${String(index).padStart(3, '0')}-id`,
      );
      for (const id of ids) await world.send('Text '.padEnd(length, 'x'), { ...more, id });
      return ids;
    },
    /** Messages that are routed to `support`, and have not been tried. */
    async sendRouted(count) {
      await world.cli('pause', 'support');
      const ids = await world.sendMany(count);
      await world.runOnce();
      await world.cli('resume', 'support');
      return ids;
    },
    get: (id) => world.store.get(id),
    state: async (id) => stateOf(await world.get(id)),
    counted: (counts) => eventually(async () => expect(await world.store.count()).toMatchObject(counts)),
    /** Starts a command as a process of its own. */
    start(args, options) {
      const running = launch([process.execPath, BIN, ...args], {
        cwd: folder,
        ...options,
        env: { ...env, ...options?.env },
      });
      world.defer(() => running.stop().then(() => {}));
      return running;
    },
    /** Runs a command to its end, in a process that is used again. */
    run: (args, options) => runCommand(args, { cwd: folder, ...options, env: { ...env, ...options?.env } }),
    cli: (...args) => world.run(args),
    json: async (...args) => JSON.parse((await world.cli(...args, '--json')).stdout),
    /** `serve` in a process that is used again. */
    serve(...args) {
      const running = startCommand(['serve', ...args], { cwd: folder, env });
      world.defer(() => running.stop());
      return listening(running);
    },
    /** Puts the queue's project under the rules that the settings generate. */
    loadRules: () => loadRules(emulators.firestore, env.FIREBASE_PROJECT_ID, mergeRules(world.config).text),
    /** Points commands at a Firestore where nothing listens, and gives its port. */
    async cutOffFirestore() {
      const port = await freePort();
      env.FIREBASE_PROJECT_ID ??= 'demo-gone';
      env.FIRESTORE_EMULATOR_HOST = `127.0.0.1:${port}`;
      return port;
    },
    /** Puts a proxy between the emulator and commands, and gives it with a `queue` that goes through it too. */
    async proxy() {
      const proxy = await startProxy(emulators.firestore);
      world.defer(() => proxy.close());
      env.FIRESTORE_EMULATOR_HOST = proxy.address;
      proxy.queue = await openQueue(await loadConfig({ file: world.config.file, env }));
      world.defer(() => proxy.queue.close());
      return proxy;
    },
    /** The Admin SDK's view of the queue's project. */
    firestore() {
      const db = new Firestore({ projectId: env.FIREBASE_PROJECT_ID, host: emulators.firestore, ssl: false });
      world.defer(() => db.terminate());
      return db;
    },
  };
  await world.configure(settings);
  world.queue = await openQueue(world.config);
  world.store = world.queue.store;
  onTestFinished(async () => {
    await slack.close();
    for (const cleanUp of cleanUps.toReversed()) await cleanUp();
    await world.queue.close();
    expect(slack.overLimits, 'posts over the documented limits').toEqual([]);
  });
  return world;
}

/** A clock that a test moves. A sleep moves it too, so nothing waits for real. */
export function fakeClock() {
  let ahead = 0;
  let stoppedAt;
  return {
    now: () => (stoppedAt ?? Date.now()) + ahead,
    advance(ms) {
      ahead += ms;
    },
    async sleep(ms) {
      ahead += ms;
    },
    /** The real time that `work` takes counts only once it is over, so no back-off ends because the machine is slow. */
    stopFor(work) {
      stoppedAt = Date.now();
      return work().finally(() => {
        stoppedAt = undefined;
      });
    },
  };
}

/** An ID token from the Auth emulator, which puts all its users in this project. */
export const AUTH_PROJECT = 'demo-hookpost';

export async function signUp({ anonymous = false } = {}) {
  const account = anonymous ? {} : { email: `${randomUUID()}@example.com`, password: randomUUID() };
  const reply = await fetch(
    `http://${emulators.auth}/identitytoolkit.googleapis.com/v1/accounts:signUp?key=demo`,
    {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ ...account, returnSecureToken: true }),
    },
  );
  const { idToken: token, localId: uid } = await reply.json();
  return { token, uid };
}
