// Real processes on a Firestore that answers with an error for a long while, and then no more.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { alertsTo, opsOf } from '../support/alerts.js';
import { STATUS } from '../support/firestore-proxy.js';
import { launch, ROOT } from '../support/process.js';
import { post } from '../support/relay.js';
import { CONTACT } from '../support/types.js';
import { eventually, jsonLines, listening, onFirestore, setUp, YEARLY } from '../support/world.js';

/** Long enough for the back-off to reach its limit, and for the client's own retries to run out. */
const OUTAGE = Number(process.env.FAULT_SECONDS ?? 25) * 1000;
/** A worker tries again at least every 8 s. */
const RECOVERY = 15_000;
/** In a round, each status meets one of the programs. The long run has a round for each program. */
const ROUNDS = process.env.FAULT_SECONDS ? [1, 2, 3] : [1];

/** What Firestore says with a status, and what Hookpost must make of it. */
const WORDS = {
  DEADLINE_EXCEEDED: ['Deadline exceeded.', /Cannot reach/],
  NOT_FOUND: ['The database (default) does not exist for project', /Create it in the Firebase console/],
  PERMISSION_DENIED: ['Missing or insufficient permissions.', /Cloud Datastore User/],
  RESOURCE_EXHAUSTED: ['Quota exceeded.', /daily quota/],
  FAILED_PRECONDITION: ['The query requires an index.', /deploy --only firestore:indexes/],
  UNAVAILABLE: ['The service is currently unavailable.', /Cannot reach/],
  UNAUTHENTICATED: ['Request had invalid authentication credentials.', /refused the credentials/],
};

const LIBRARY = `
import { createPostman, loadConfig, openQueue } from '${ROOT}dist/index.js';
const config = await loadConfig();
await createPostman({ config, queue: await openQueue(config) }).start();
console.error('{"msg":"The program is running"}');`;

const PROGRAMS = {
  postman: (world) => world.start(['postman']),
  serve: (world) => listening(world.start(['serve'])),
  library(world) {
    writeFileSync(join(world.folder, 'program.mjs'), LIBRARY);
    const running = launch([process.execPath, 'program.mjs'], { cwd: world.folder, env: world.env });
    world.defer(() => running.stop());
    return running;
  },
};

/** A program at work behind a proxy of its own, with a queue of its own. */
async function startBehindProxy(program) {
  const world = await setUp('firestore', { postman: { schedule: YEARLY }, relay: { perIpPerMinute: 0 } });
  const proxy = await world.proxy();
  const running = await PROGRAMS[program](world);
  await world.send('Before');
  await eventually(() => expect(proxy.calls).toContain('Listen'));
  await world.counted({ delivered: 1 });
  return { world, proxy, running };
}

onFirestore('a lasting error from Firestore', () => {
  const names = Object.keys(STATUS);
  const faultOf = (name) => ({ code: STATUS[name], message: WORDS[name]?.[0] ?? 'Something broke.' });

  // One outage serves all the statuses, since it is the waiting that takes the time.
  test.each(ROUNDS)(
    'of any status leaves a process up: it names the cause once, backs off and recovers (round %i)',
    { tags: ['long'], timeout: OUTAGE + 600_000 },
    async (round) => {
      const sites = [];
      for (const name of names) {
        const program = Object.keys(PROGRAMS)[(STATUS[name] + round + 2) % 3];
        sites.push({ name, ...(await startBehindProxy(program)) });
      }
      for (const { name, proxy, world } of sites) {
        proxy.failAll(faultOf(name));
        await world.send('During');
      }
      await sleep(OUTAGE - 10_000);
      for (const { proxy } of sites) proxy.calls.length = 0;
      await sleep(10_000);
      for (const { name, proxy } of sites) expect(proxy.calls.length, name).toBeLessThan(20);

      const urls = sites.flatMap(({ running }) => running.url ?? []);
      const replies = await Promise.all(
        urls.flatMap((url) => [fetch(`${url}/healthz`), post(`${url}/f/contact`, { message: 'Hi' })]),
      );
      expect(new Set(replies.map(({ status }) => status))).toEqual(new Set([503]));

      for (const { proxy } of sites) proxy.fault = undefined;
      const undelivered = () => sites.filter(({ world }) => !world.slack.count('During'));
      await eventually(() => expect(undelivered().map(({ name }) => name)).toEqual([]), RECOVERY);

      for (const { name, running } of sites) {
        await running.says(/works again/);
        const complaints = jsonLines(running.stderr).filter(({ msg }) => msg.includes('keeps trying'));
        expect(running.child.exitCode, name).toBeNull();
        expect(
          complaints.map(({ msg }) => msg),
          name,
        ).toEqual([expect.stringMatching(WORDS[name]?.[1] ?? name)]);
      }
    },
  );

  test.each(Object.keys(WORDS))('of %s ends --once with its cure, in one line', async (name) => {
    const world = await setUp('firestore');
    (await world.proxy()).failAll(faultOf(name));
    const { status, stderr } = await world.cli('postman', '--once');
    expect(status).toBe(2);
    expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(WORDS[name][1])]);
  });

  test('on writes alone posts nothing, sets nothing aside, and is told to the owner past the queue', async () => {
    const world = await setUp('firestore', (slack) => ({
      destinations: { support: { url: slack.url('support'), rate: 0 }, ops: opsOf(slack) },
      types: { contact: { ...CONTACT, to: 'support' } },
      postman: { alertTo: 'ops', alertAfter: '1s' },
    }));
    const proxy = await world.proxy();
    proxy.fault = ({ method }) => method === 'Commit' && faultOf('RESOURCE_EXHAUSTED');
    await world.sendMany(3);
    await world.work({ queue: proxy.queue });
    await eventually(() => expect(world.slack.posts).not.toEqual([]));
    expect(world.slack.posts).toMatchObject([{ body: { payload: { cause: 'queue' } } }]);
    proxy.fault = undefined;
    await world.counted({ delivered: 3 });
    await eventually(() => expect(alertsTo(world.slack).map(({ event }) => event)).toContain('recovered'));
  });
});

onFirestore('a listener that never answers', () => {
  test('is given up and opened anew, with no help from the schedule', async () => {
    const world = await setUp('firestore', { postman: { schedule: YEARLY } });
    const proxy = await world.proxy();
    const listens = () => proxy.calls.filter((method) => method === 'Listen').length;
    proxy.fault = ({ method }) => method === 'Listen' && { meanwhile: () => new Promise(() => {}) };
    await world.work({ queue: proxy.queue });
    await eventually(() => expect(listens()).toBe(2));
    proxy.fault = undefined;
    await world.send('Unheard');
    await world.counted({ delivered: 1 });
    await eventually(() => expect(listens()).toBeGreaterThanOrEqual(4));
    await world.send('Heard');
    await world.counted({ delivered: 2 });
  });
});
