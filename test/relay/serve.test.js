import { expect, test } from 'vitest';
import { post } from '../support/relay.js';
import { eventually, fakeClock, listening, onBothQueues, setUp, YEARLY } from '../support/world.js';

const get = (relay, path) => relay.fetch(new Request(`http://127.0.0.1${path}`));

onBothQueues('hookpost serve', (kind) => {
  test('delivers without waiting for the schedule, reports on it, and logs nothing private', async () => {
    const world = await setUp(kind, { postman: { schedule: YEARLY } }, { HOOKPOST_API_KEY: 'metrics-key' });
    const server = await listening(world.start(['serve']));
    await post(`${server.url}/f/contact`, { message: 'Private words' });
    await post(`${server.url}/f/contact`, { message: 'Pills', _gotcha: 'x' });
    await world.counted({ delivered: 1 });

    expect(await (await fetch(`${server.url}/healthz`)).json()).toEqual({ ok: true });
    expect((await fetch(`${server.url}/metrics`)).status).toBe(401);
    const headers = { authorization: 'Bearer metrics-key' };
    await eventually(async () =>
      expect((await (await fetch(`${server.url}/metrics`, { headers })).text()).split('\n')).toEqual(
        expect.arrayContaining([
          'hookpost_queue_depth{state="pending"} 0',
          'hookpost_queue_depth{state="spam"} 1',
          'hookpost_oldest_pending_age_seconds 0',
          'hookpost_posts_total{destination="support",outcome="accepted"} 1',
          'hookpost_delivery_seconds_count{destination="support"} 1',
        ]),
      ),
    );
    const { status, stdout, stderr } = await server.stop();
    expect(status).toBe(0);
    expect(stdout).toBe('');
    expect(stderr).not.toMatch(/Private|metrics-key|services\/T0/);
  });

  test('loses no message that got a 202 when it is killed in a flood', async () => {
    const world = await setUp(kind, { relay: { perIpPerMinute: 0 } });
    const server = await listening(world.start(['serve']));
    const accepted = [];
    const flood = async () => {
      for (;;) {
        const reply = await post(`${server.url}/f/contact`, { message: 'Hi' }).catch(() => undefined);
        if (reply?.status !== 202) return;
        if (accepted.push(reply.json.id) === 300) server.stop('SIGKILL');
      }
    };
    await Promise.all(Array.from({ length: 20 }, flood));
    await server.done;
    const stored = [];
    for await (const { id } of world.store.find({ order: 'any' })) stored.push(id);
    expect(accepted.length).toBeGreaterThanOrEqual(300);
    expect(stored).toEqual(expect.arrayContaining(accepted));
  });
});

test('serve --no-postman takes messages in without a webhook URL; serve says that it needs one', async () => {
  const world = await setUp('sqlite', { destinations: { support: { url: '${MISSING_URL}' } } });
  expect(await world.cli('serve')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('MISSING_URL'),
  });
  const { url } = await world.serve('--no-postman');
  expect((await post(`${url}/f/contact`, { message: 'Hi' })).status).toBe(202);
  const taken = await world.cli('serve', '--no-postman', '--port', new URL(url).port);
  expect(taken).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('another program uses that port'),
  });
});

test('with Firestore out of reach, serve stays up, and answers 503 to forms and /healthz', async () => {
  const world = await setUp('sqlite');
  await world.cutOffFirestore();
  const { url } = await world.serve('--no-postman');
  const replies = await Promise.all([fetch(`${url}/healthz`), post(`${url}/f/contact`, { message: 'Hi' })]);
  expect(replies.map(({ status }) => status)).toEqual([503, 503]);
});

test('/healthz fails when the postman has stopped making passes', async () => {
  const world = await setUp('sqlite');
  const clock = {
    ...fakeClock(),
    sleep: (_, signal) => new Promise((done) => signal.addEventListener('abort', done)),
  };
  const postman = await world.work({ clock });
  const relay = world.relay({ postman });
  await eventually(async () => expect(await world.store.shared.get('postman')).toBeDefined());
  expect((await get(relay, '/healthz')).status).toBe(200);
  clock.advance(5 * 60_000);
  const reply = await get(relay, '/healthz');
  expect(reply.status).toBe(503);
  expect((await reply.json()).error).toContain('passes');
});
