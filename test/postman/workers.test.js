import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, test, vi } from 'vitest';
import { HookpostError } from '../../src/support/errors.ts';
import { runningClock, stillClock } from '../support/clocks.js';
import {
  emulators,
  eventually,
  fakeClock,
  onBothQueues,
  onFirestore,
  setUp,
  YEARLY,
} from '../support/world.js';

const singly = (postman) => (slack) => ({
  destinations: { support: { url: slack.url('support'), rate: 0, digest: false } },
  postman,
});
const OUTAGE = new HookpostError('QUEUE_UNAVAILABLE', 'The queue is down.');

/** Keeps the stand-in from answering the first post until it is let go. */
function holdFirstPost(slack) {
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  slack.reply = () => slack.requests.length === 1 && held;
  return { release, arrived: () => eventually(() => expect(slack.requests).toHaveLength(1)) };
}

onBothQueues('workers', (kind) => {
  test('side by side post each message once', async () => {
    const { slack, sendMany, start, counted } = await setUp(kind, singly());
    await Promise.all([1, 2, 3].map(() => start(['postman']).says(/is running/)));
    const ids = await sendMany(60);
    await counted({ delivered: 60 });
    expect(ids.filter((id) => slack.count(id) !== 1)).toEqual([]);
  });

  test("take over a killed worker's message when its lease ends, and not before", async () => {
    const world = await setUp(kind, singly({ schedule: YEARLY, timeout: '50s' }));
    const post = holdFirstPost(world.slack);
    const id = await world.send('Hello');
    const doomed = world.start(['postman']);
    await post.arrived();
    await doomed.stop('SIGKILL');
    const leaseEnd = (await world.get(id)).dueAt;
    const [clock, times] = [runningClock(), []];
    clock.advance(leaseEnd - 1000 - clock.now());
    world.slack.reply = () => void times.push(clock.now());
    await world.work({ clock });
    await world.counted({ delivered: 1 });
    expect(times[0]).toBeGreaterThanOrEqual(leaseEnd);
  });

  test('never overwrite a newer claim', async () => {
    const { slack, send, runOnce, get } = await setUp(kind);
    const [post, id, later] = [holdFirstPost(slack), await send('Hello'), fakeClock()];
    const stalled = runOnce();
    await post.arrived();
    later.advance(61_000);
    await runOnce({ clock: later });
    post.release({ status: 500 });
    await stalled;
    expect(await get(id)).toMatchObject({ read: true, hookpost: { history: [{ result: 'accepted' }] } });
  });

  test('start no post on a lease that has ended', async () => {
    const { slack, sendMany, runOnce, get } = await setUp(kind, singly());
    const [ids, clock, leasesLeft] = [await sendMany(3), fakeClock(), []];
    slack.reply = async ({ raw }) => {
      leasesLeft.push((await get(ids.find((id) => raw.includes(id)))).dueAt - clock.now());
      clock.advance(61_000);
    };
    expect(await runOnce({ clock })).toMatchObject({ delivered: 3 });
    expect(Math.min(...leasesLeft)).toBeGreaterThan(10_000);
  });

  test('on SIGTERM finish the post in flight, release the rest and exit 0', async () => {
    const { slack, sendMany, start, store, runOnce } = await setUp(kind, singly());
    const post = holdFirstPost(slack);
    await sendMany(4);
    const worker = start(['postman']);
    await post.arrived();
    const stopping = worker.stop();
    await worker.says(/Stopping/);
    post.release();
    expect((await stopping).status).toBe(0);
    expect(await store.count()).toMatchObject({ delivered: 1, pending: 3 });
    expect((await runOnce()).delivered).toBe(3);
    expect(slack.requests).toHaveLength(4);
  });

  test('retry a mark that fails without posting again, even past the lease', async () => {
    const { slack, send, work, store, counted, logs } = await setUp(kind, singly());
    const [save, clock] = [store.save.bind(store), runningClock()];
    let failures = 0;
    vi.spyOn(store, 'save').mockImplementation((messages) => {
      if (!slack.posts.length || failures++ >= 4) return save(messages);
      clock.advance(61_000);
      return Promise.reject(OUTAGE);
    });
    await send('Hello');
    await work({ clock });
    await counted({ delivered: 1 });
    expect(slack.requests).toHaveLength(1);
    await eventually(() =>
      expect(logs.filter(({ message }) => /queue/.test(message)).map(({ level }) => level)).toEqual([
        'error',
        'info',
      ]),
    );
  });

  test.each(['is silent', 'fails with no code'])(
    'deliver on schedule when the listener %s, and reopen it',
    async (how) => {
      const { send, work, store, counted } = await setUp(kind, { postman: { schedule: '* * * * * *' } });
      const watch = vi.spyOn(store, 'watch').mockImplementationOnce((watcher) => {
        if (how !== 'is silent') setTimeout(() => watcher.failed({}));
        return () => {};
      });
      await work();
      await eventually(() => expect(watch).toHaveBeenCalled());
      await send('Hello');
      await counted({ delivered: 1 });
      await eventually(() => expect(watch.mock.calls.length).toBeGreaterThan(1));
    },
  );
});

test('a worker tries a queue that is down again at least every 8 s', async () => {
  const { work, store, send, counted } = await setUp('sqlite', { postman: { schedule: YEARLY } });
  await send('Hello');
  const [census, clock] = [vi.spyOn(store, 'census').mockRejectedValue(OUTAGE), stillClock()];
  await work({ clock });
  for (let tries = 1; tries <= 10; tries++) {
    await eventually(() => {
      expect(census).toHaveBeenCalledTimes(tries);
      expect([...clock.sleeps].some(({ until }) => until <= clock.now() + 8000)).toBe(true);
    });
    if (tries === 10) census.mockRestore();
    clock.advance(8000);
  }
  await counted({ delivered: 1 });
});

onFirestore('trouble with Firestore', () => {
  test('that cannot be reached ends --once with its cause and cure', async () => {
    const { start, cutOffFirestore } = await setUp('firestore');
    await cutOffFirestore();
    const { status, stderr } = await start(['postman', '--once']).done;
    expect(status).toBe(2);
    expect(stderr).toMatch(/^Cannot reach the Firestore emulator.*Start it[^\n]*\n$/);
  });

  test('that comes back finds the worker still up, having complained once', async () => {
    const world = await setUp('firestore', { postman: { schedule: YEARLY } });
    const port = await world.cutOffFirestore();
    const worker = world.start(['postman']);
    await world.send('Hello');
    await worker.says(/Cannot reach/);
    const [host, emulatorPort] = emulators.firestore.split(':');
    const proxy = createServer((socket) =>
      socket
        .on('error', () => {})
        .pipe(connect(Number(emulatorPort), host).on('error', () => {}))
        .pipe(socket),
    );
    await once(proxy.listen(port, '127.0.0.1'), 'listening');
    await world.counted({ delivered: 1 });
    const { status, stderr } = await worker.stop();
    proxy.close();
    expect(status).toBe(0);
    expect(stderr.match(/Cannot reach/g)).toHaveLength(1);
    expect(stderr).toContain('works again');
  });
});

test('missing credentials end --once with their cure', async () => {
  const { start, folder } = await setUp('sqlite');
  const { status, stderr } = await start(['postman', '--once'], {
    env: { FIREBASE_PROJECT_ID: 'demo-none', HOME: folder },
  }).done;
  expect(status).toBe(2);
  expect(stderr).toMatch(/^No credentials.*FIREBASE_SERVICE_ACCOUNT[^\n]*\n$/);
});
