import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Pacer } from '../../src/postman/delivery/pace.ts';
import { recordsInMemory } from '../../src/records/in-memory.ts';
import { paceRecord } from '../../src/records/kinds/pace.ts';
import { runningClock, stillClock } from '../support/clocks.js';
import { CONTACT } from '../support/types.js';
import { eventually, fakeClock, onBothQueues, setUp, YEARLY } from '../support/world.js';

const paced = (more) => (slack) => ({ destinations: { support: { url: slack.url('support'), ...more } } });
const idsIn = ({ text }) => text.match(/m\d{3}-id/g);
const tooMany = (seconds) => ({ status: 429, headers: { 'retry-after': String(seconds) } });

/** Time for a destination that allows two posts a second. It stands still while a post may be on its way. */
function timePosts(slack) {
  // Ahead, so that every message is due when it is written.
  const [clock, times] = [stillClock(Date.now() + 5 * 60_000), []];
  slack.reply = () => void times.push(clock.now());
  return {
    clock,
    shortestGap: () => Math.min(...times.slice(1).map((time, index) => time - times[index])),
    /** Once that post has arrived, gives the next the chance to come too early, and then its turn. */
    async passAfter(count) {
      await eventually(() => expect(times.length).toBeGreaterThanOrEqual(count));
      clock.advance(499);
      await sleep(200);
      clock.advance(300);
    },
  };
}

test('the worker that posted last has the next slot before the others, however slow its reply was', async () => {
  const [{ config }, clock] = [await setUp('sqlite', paced({ rate: 1 })), stillClock()];
  const [records, destination] = [recordsInMemory(clock), config.destinations.get('support')];
  const [last, other] = [1, 2].map(() => new Pacer(config, records, destination));
  const readGate = async () => ({ stored: {}, pace: await records.readVersioned(paceRecord(destination)) });
  const startedAt = clock.now();
  const slot = await last.take(await readGate());
  clock.advance(400);
  await last.posted(slot, { startedAt, outcome: { result: 'accepted' } });

  const gate = await readGate();
  expect(last.slotAt(gate) - startedAt).toBe(1101);
  expect(other.slotAt(gate) - startedAt).toBe(1200);
});

onBothQueues('pacing', (kind) => {
  test('holds across separate runs, and across two destinations with one URL', async () => {
    const world = await setUp(kind, (slack) => ({
      destinations: { a: { url: slack.url('shared'), rate: 2 }, b: { url: slack.url('shared'), rate: 10 } },
      types: { contact: { ...CONTACT, to: ['a', 'b'] } },
    }));
    const { clock, passAfter, shortestGap } = timePosts(world.slack);
    await world.send('One');
    await Promise.all([world.runOnce({ clock }), passAfter(1)]);
    await world.send('Two');
    await Promise.all([world.runOnce({ clock }), passAfter(2).then(() => passAfter(3))]);
    expect(world.slack.requests.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
    expect(shortestGap()).toBeGreaterThanOrEqual(500);
  });

  test('holds across workers, which repeat nothing', async () => {
    const { slack, sendMany, work, counted } = await setUp(kind, paced({ rate: 2, digest: false }));
    const { clock, passAfter, shortestGap } = timePosts(slack);
    await Promise.all([1, 2, 3].map(() => work({ clock })));
    const ids = await sendMany(6);
    for (let posts = 1; posts <= 6; posts++) await passAfter(posts);
    await counted({ delivered: 6 });
    expect(slack.requests.flatMap(idsIn).sort()).toEqual(ids);
    expect(shortestGap()).toBeGreaterThanOrEqual(500);
  });

  test('sends nothing for the 7 s of a Retry-After, and then each message once', async () => {
    const { slack, sendMany, runOnce, get } = await setUp(kind);
    const [ids, clock, times] = [await sendMany(3), fakeClock(), []];
    slack.reply = () => times.push(clock.now()) === 1 && tooMany(7);
    expect(await runOnce({ clock })).toEqual({ delivered: 3, failed: 0, faults: 0 });
    expect(times[1] - times[0]).toBeGreaterThanOrEqual(7000);
    expect(slack.posts.flatMap(idsIn)).toEqual(ids);
    expect((await get(ids[0])).hookpost.to.support.attempts).toBe(0);
  });

  test('leaves a long Retry-After to a later run, which also keeps to it', async () => {
    const { slack, send, cli, json, runOnce } = await setUp(kind);
    await send('Hello');
    slack.reply = () => slack.requests.length === 1 && tooMany(600);
    expect((await cli('postman', '--once')).status).toBe(0);
    expect((await cli('postman', '--once')).status).toBe(0);
    expect(slack.requests).toHaveLength(1);
    expect((await json('status')).destinations[0].state).toBe('rate-limited');
    const clock = fakeClock();
    clock.advance(601_000);
    expect(await runOnce({ clock })).toMatchObject({ delivered: 1 });
  });

  test('keeps to a Retry-After beside a machine whose clock is an hour ahead, but for one post a minute', async () => {
    const { slack, send, work } = await setUp(kind);
    const ahead = runningClock();
    ahead.advance(3_600_000);
    slack.reply = () => tooMany(600);
    await work({ clock: ahead });
    await send('First');
    await eventually(() => expect(slack.requests).toHaveLength(1));
    await work();
    await eventually(async () => {
      await send('Another');
      expect(slack.requests.length).toBeGreaterThan(1);
    });
    for (let round = 0; round < 5; round++) await send('One more').then(() => sleep(200));
    expect(slack.requests).toHaveLength(2);
  });

  test('with no limit lets a flood go several at a time, and a fault in its midst repeats nothing', async () => {
    const { slack, sendMany, work, counted } = await setUp(kind, paced({ rate: 0, digest: false }));
    const ids = await sendMany(470);
    const open = { now: 0, most: 0 };
    slack.reply = async () => {
      const number = slack.requests.length;
      open.most = Math.max(open.most, ++open.now);
      await sleep(number > 250 ? 5 : 0);
      open.now--;
      return number === 300 && { status: 500 };
    };
    await work();
    // Counting the queue all the while would take the emulator's time from the postman.
    for (const count of [150, 300, 470])
      await eventually(() => expect(slack.posts.length).toBeGreaterThanOrEqual(count));
    await counted({ delivered: 470 });
    const arrived = slack.posts.flatMap(idsIn);
    expect(arrived.toSorted()).toEqual(ids);
    expect(arrived.slice(0, 100)).toEqual(ids.slice(0, 100));
    expect(open.most).toBeGreaterThan(1);
    expect(open.most).toBeLessThanOrEqual(8);
  });

  test('ends a run that gets nothing but 429', async () => {
    const { slack, send, runOnce } = await setUp(kind);
    await send('Hello');
    slack.reply = () => tooMany(1);
    expect(await runOnce({ clock: fakeClock() })).toEqual({ delivered: 0, failed: 0, faults: 0 });
  });
});

onBothQueues('digests', (kind) => {
  test('carry 100 messages of 200 characters in at most 7 posts, the oldest first', async () => {
    const { slack, sendMany, runOnce } = await setUp(kind, paced());
    const ids = await sendMany(100, {}, 200);
    expect(await runOnce({ clock: fakeClock() })).toMatchObject({ delivered: 100 });
    expect(slack.requests.length).toBeLessThanOrEqual(7);
    expect(slack.posts.flatMap(idsIn)).toEqual(ids);
    expect(slack.posts.flatMap(({ text }) => text.match(/Text x{195}\n/g))).toHaveLength(100);
  });

  test.each([
    ['four messages', 4, {}],
    ['digest: false', 6, { digest: false }],
  ])('are not made for %s', async (_, count, options) => {
    const { slack, sendMany, runOnce } = await setUp(kind, paced({ rate: 0, ...options }));
    await sendMany(count);
    await runOnce();
    expect(slack.posts).toHaveLength(count);
  });

  test('leave raw bodies as they are, and long messages to themselves', async () => {
    const { slack, send, sendMany, runOnce } = await setUp(kind);
    const raw = {
      text: '<!here> Deployed',
      attachments: [{ color: 'good', fields: [{ title: 'a', value: 'b' }] }],
    };
    await send('', { type: 'slack', payload: raw });
    await send('y'.repeat(10_000));
    await sendMany(5);
    await runOnce();
    expect(slack.posts[0].body).toEqual(raw);
    expect(slack.posts.map((post) => idsIn(post)?.length)).toEqual([undefined, undefined, 5, undefined]);
  });

  test('that are refused go singly, so one bad message fails alone', async () => {
    const { slack, sendMany, runOnce, state } = await setUp(kind);
    const ids = await sendMany(8);
    slack.reply = ({ raw }) => raw.includes(ids[3]) && { status: 400, body: 'invalid_payload' };
    expect(await runOnce()).toMatchObject({ delivered: 7, failed: 1 });
    expect(slack.posts).toHaveLength(7);
    expect(await state(ids[3])).toBe('failed');
  });

  test('that get a 500 go in halves', async () => {
    const { slack, sendMany, work, counted } = await setUp(kind);
    const ids = await sendMany(8);
    slack.reply = ({ raw }) => raw.includes(ids[0]) && { status: 500 };
    await work();
    await counted({ delivered: 7, pending: 1 });
    expect(
      slack.requests
        .filter(({ status }) => status === 500)
        .slice(0, 4)
        .map((post) => idsIn(post).length),
    ).toEqual([8, 4, 2, 1]);
  });
});

onBothQueues('several destinations', (kind) => {
  const two = (slack) => ({
    destinations: { a: { url: slack.url('a'), rate: 0 }, b: { url: slack.url('b'), rate: 0 } },
    types: {
      contact: { ...CONTACT, to: ['a', 'b'] },
      bug: { ...CONTACT, to: ['a'] },
      feature: { ...CONTACT, to: ['b'] },
    },
    postman: { schedule: YEARLY, timeout: '50s' },
  });

  test('are recorded apart, and only the one that failed is tried again', async () => {
    const { slack, send, runOnce, get } = await setUp(kind, two);
    const [id, clock] = [await send('Hello'), fakeClock()];
    slack.reply = ({ hook }) => hook === 'b' && { status: 500 };
    await runOnce({ clock });
    expect((await get(id)).read).toBe(false);
    slack.reply = undefined;
    clock.advance(1000);
    await runOnce({ clock });
    expect(slack.count(id, 'a')).toBe(1);
    expect(slack.count(id, 'b')).toBe(1);
    expect((await get(id)).read).toBe(true);
  });

  test('do not wait for one that hangs on a backlog', async () => {
    const { slack, send, work } = await setUp(kind, two);
    slack.reply = ({ hook }) => hook === 'a' && 'hang';
    await Promise.all(Array.from({ length: 230 }, () => send('Backlog', { type: 'bug' })));
    await work();
    await eventually(() => expect(slack.requests).toHaveLength(1));
    for (const type of ['feature', 'contact']) {
      const id = await send('Not held up', { type });
      await eventually(() => expect(slack.count(id, 'b')).toBe(1));
    }
  });

  test('resume a long message at the part that failed', async () => {
    const { slack, send, work, counted } = await setUp(kind);
    const text = Array.from({ length: 1600 }, (_, index) => `&${index}&`)
      .join('')
      .slice(0, 10_000);
    slack.reply = () => slack.requests.length === 2 && { status: 500 };
    await send(text);
    await work();
    await counted({ delivered: 1 });
    const parts = slack.posts.map(({ body }) =>
      body.blocks.filter(({ type }) => type === 'rich_text').flatMap((block) => block.elements[0].elements),
    );
    expect(parts.length).toBeGreaterThan(2);
    expect(slack.requests).toHaveLength(parts.length + 1);
    expect(
      parts
        .flat()
        .map((element) => element.text)
        .join(''),
    ).toBe(`Message:\n${text}`);
  });
});

onBothQueues('a long message', (kind) => {
  const LONG = 'word '.repeat(20_000);
  const settings = (more) => (slack) => ({
    ...paced(more)(slack),
    types: { contact: { fields: { message: { kind: 'text', max: 100_000 } } } },
  });
  const placeOf = (slack, id) => slack.posts.findIndex(({ raw }) => raw.includes(id));

  test.each([{ rate: 20 }, { rate: 20, digest: false }, { rate: 0 }])(
    'lets one that comes meanwhile go within two posts, with %j',
    async (more) => {
      const { slack, send, get, work, counted } = await setUp(kind, settings(more));
      slack.reply = async () => {
        if (slack.requests.length !== 3) return;
        await send('Short', { id: 'short-id' });
        await eventually(async () => expect((await get('short-id')).hookpost?.plan).toBeDefined());
      };
      await send(LONG);
      await work();
      await counted({ delivered: 2 });
      expect(placeOf(slack, 'short-id')).toBeLessThanOrEqual(4);
      expect(slack.posts.length).toBeGreaterThan(12);
    },
  );

  test('lets those behind it go first in a single run, and is still finished by that run', async () => {
    const { slack, send, runOnce, store } = await setUp(kind, settings({ rate: 0, digest: false }));
    await send(LONG, { id: 'long-id' });
    await send(LONG, { id: 'other-id' });
    await send('Short', { id: 'short-id' });
    await runOnce();
    expect(['long-id', 'other-id', 'short-id'].map((id) => placeOf(slack, id))).toEqual([0, 1, 2]);
    expect(await store.count()).toMatchObject({ delivered: 3 });
  });
});
