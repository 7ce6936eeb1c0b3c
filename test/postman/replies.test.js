import { expect, test } from 'vitest';
import {
  eventually,
  fakeClock,
  jsonLines,
  onBothQueues,
  onFirestore,
  setUp,
  YEARLY,
} from '../support/world.js';

const HOUR = 3_600_000;
const SLOW = { postman: { retry: { first: '1m' } } };
const at = (hook, more) => (slack) => ({
  destinations: { support: { url: slack.url(hook), rate: 0, ...more } },
  ...SLOW,
});

onBothQueues('a reply', (kind) => {
  test('that accepts is what marks a message read', async () => {
    const { slack, send, get, runOnce, cli } = await setUp(kind);
    const id = await send('Hello');
    let readDuringPost;
    slack.reply = async () => {
      readDuringPost = (await get(id)).read;
    };
    expect((await cli('postman', '--once')).status).toBe(0);
    expect(readDuringPost).toBe(false);
    expect(await get(id)).toMatchObject({ read: true, dueAt: undefined });
    await runOnce();
    expect(slack.requests.map(({ text }) => text)).toEqual([expect.stringContaining(id)]);
  });

  test.each([
    ['a 500', { status: 500 }],
    ['rollup_error', { status: 400, body: 'rollup_error' }],
    ['a reset', 'reset'],
    ['no answer at all', 'hang'],
  ])('of %s leaves it unread until its back-off is over', async (_, reply) => {
    const impatient = { postman: { ...SLOW.postman, timeout: '300ms' } };
    const { slack, send, get, runOnce, configure } = await setUp(kind, reply === 'hang' ? impatient : SLOW);
    const [id, clock] = [await send('Hello'), fakeClock()];
    slack.reply = () => reply;
    expect(await runOnce({ clock })).toEqual({ delivered: 0, failed: 0, faults: 1 });
    slack.reply = undefined;
    await configure(SLOW);
    clock.advance(50_000);
    expect(await runOnce({ clock })).toMatchObject({ delivered: 0 });
    expect(await get(id)).toMatchObject({ read: false });
    clock.advance(30_000);
    await runOnce({ clock });
    expect((await get(id)).hookpost.history).toMatchObject([
      { result: 'unavailable', destination: 'support' },
      { status: 200 },
    ]);
  });

  test.each([
    [400, 'invalid_token'],
    [404, 'no_service'],
    [410, 'channel_is_archived'],
    [403, 'action_prohibited'],
    [200, '<html>Welcome</html>'],
    [302, ''],
  ])('of %i %s holds the messages, and is not followed', async (status, body) => {
    const { slack, sendMany, runOnce, store } = await setUp(kind, SLOW);
    await sendMany(3);
    slack.reply = ({ hook }) =>
      hook === 'support' && { status, body, headers: { location: slack.url('elsewhere') } };
    expect(await runOnce()).toEqual({ delivered: 0, failed: 0, faults: 1 });
    expect(slack.requests).toHaveLength(1);
    expect(await store.count()).toMatchObject({ pending: 3 });
  });

  test('of invalid_token for ten runs uses nothing up, and a corrected URL delivers all', async () => {
    const world = await setUp(kind, at('revoked'));
    const [ids, clock] = [await world.sendMany(3), fakeClock()];
    world.slack.reply = ({ hook }) => hook === 'revoked' && { status: 400, body: 'invalid_token' };
    for (let run = 0; run < 10; run++) {
      clock.advance(24 * HOUR);
      expect(await world.runOnce({ clock })).toMatchObject({ failed: 0, faults: 1 });
    }
    await world.configure(at('corrected'));
    expect(await world.runOnce({ clock })).toEqual({ delivered: 3, failed: 0, faults: 0 });
    expect(ids.map((id) => world.slack.count(id, 'corrected'))).toEqual([1, 1, 1]);
  });

  test('from a held destination is probed for, so a restored channel needs no restart', async () => {
    const { slack, send, work, counted } = await setUp(kind);
    slack.reply = () => slack.requests.length < 3 && { status: 410, body: 'channel_is_archived' };
    await work();
    await send('Hello');
    await counted({ delivered: 1 });
  });

  test('of 500 to the oldest of three fails that one alone, with a bounded history', async () => {
    const { slack, sendMany, runOnce, get, store } = await setUp(kind, SLOW);
    const [[bad, ...good], clock] = [await sendMany(3), fakeClock()];
    slack.reply = ({ raw }) => raw.includes(bad) && { status: 500 };
    await runOnce({ clock });
    expect(good.map((id) => slack.count(id))).toEqual([1, 1]);
    for (let hours = 0; hours < 72; hours += 3) {
      expect((await store.count()).failed).toBe(0);
      clock.advance(3 * HOUR);
      await runOnce({ clock });
    }
    const { read, hookpost } = await get(bad);
    expect(read).toBe(false);
    expect(hookpost.state).toBe('failed');
    expect(hookpost.to.support.reason).toMatch(/gave up.*500/);
    expect(hookpost.history).toHaveLength(20);
  });

  test('of 500 to several messages in a row backs off the destination', async () => {
    const { slack, sendMany, runOnce } = await setUp(kind, at('support', { digest: false }));
    await sendMany(10);
    slack.reply = () => ({ status: 503 });
    await runOnce();
    await runOnce();
    expect(slack.requests).toHaveLength(3);
  });

  test('that refuses the blocks gets plain text, and one that refuses that too fails the message', async () => {
    const { slack, send, cli, get, state } = await setUp(kind);
    const [plain, hopeless] = [await send('Only as <text>'), await send('Never')];
    slack.reply = ({ body, raw }) =>
      (body.blocks || raw.includes('Never')) && { status: 400, body: 'invalid_blocks' };
    expect((await cli('postman', '--once')).status).toBe(1);
    expect(slack.posts.map(({ text }) => text)).toEqual([
      expect.stringMatching(new RegExp(`Only as <text>.*${plain}`, 's')),
    ]);
    expect(await state(plain)).toBe('delivered');
    expect((await get(hopeless)).hookpost.to.support).toMatchObject({
      state: 'failed',
      reason: 'invalid_blocks',
      attempts: 2,
    });
  });

  test('that never ends is read only up to a limit', async () => {
    const { slack, send, runOnce, get } = await setUp(kind, SLOW);
    const id = await send('Hello');
    slack.reply = ({ outgoing }) => {
      outgoing.writeHead(500).write('x'.repeat(100_000));
      return 'hang';
    };
    await runOnce();
    expect((await get(id)).hookpost.history).toEqual([
      {
        at: expect.any(Number),
        destination: 'support',
        result: 'unavailable',
        status: 500,
        reason: 'HTTP 500',
      },
    ]);
  });

  test('is never logged with the URL or the text', async () => {
    const world = await setUp(kind, at('s3cret-hook'), { HOOKPOST_LOG: 'debug' });
    const replies = [
      { status: 400, body: 'private words' },
      { status: 400 },
      'reset',
      { status: 404, body: 'Cannot POST /s3cret-hook' },
    ];
    for (const _ of replies) await world.send('private words');
    world.slack.reply = () => replies.shift();
    const { stderr } = await world.cli('postman', '--once');
    expect(jsonLines(stderr).map(({ level }) => level)).toContain('warn');
    expect(stderr + (await world.cli('status')).stdout).not.toMatch(/s3cret|private/);
  });
});

onFirestore('documents written with the Admin SDK', () => {
  const bare = { type: 'contact', payload: { message: 'Typed by hand' }, read: false };

  test('are delivered with only type, payload and read, past bad ones and a backlog', async () => {
    const world = await setUp('firestore', SLOW);
    const messages = world.firestore().collection('messages');
    world.slack.reply = () => ({ status: 500 });
    await world.sendMany(2);
    await world.runOnce();
    world.slack.reply = undefined;
    const bad = [
      { type: 'nope' },
      { type: 7 },
      { payload: null },
      { payload: { message: 5 } },
      { type: 'slack', payload: { text: 'x' }, uid: 'visitor' },
    ];
    for (const changes of bad) await messages.add({ ...bare, ...changes });
    await messages.doc('odd id é').set({
      ...bare,
      payload: { ...bare.payload, name: null, when: new Date(0) },
      createdAt: 'today',
      hookpost: 'x',
    });
    expect((await world.json('list', '--state', 'pending')).length).toBe(8);

    expect(await world.runOnce()).toEqual({ delivered: 1, failed: 5, faults: 0 });
    expect(world.slack.posts[0].text).toMatch(/Typed by hand\nWhen: 1970-01-01.*odd id é/s);
    expect((await world.json('list', '--state', 'failed')).map(({ reason }) => reason)).toContain(
      'unknown type "nope"; a postman reads its settings only at start',
    );
  });

  test("are left alone when they are a newer release's", async () => {
    const world = await setUp('firestore');
    const document = world.firestore().doc('messages/future');
    const { writeTime } = await document.set({
      ...bare,
      dueAt: new Date(0),
      hookpost: { v: 2, due: { support: 0 } },
    });
    await world.send('Ours');
    expect(await world.runOnce()).toMatchObject({ delivered: 1 });
    expect((await document.get()).updateTime).toEqual(writeTime);
  });

  test('wake a worker at once, and go again when read is set back by hand', async () => {
    const world = await setUp('firestore', { postman: { schedule: YEARLY } });
    await world.work();
    const document = await world.firestore().collection('messages').add(bare);
    await world.counted({ delivered: 1 });
    await document.update({ read: false });
    await eventually(() => expect(world.slack.count(document.id)).toBe(2));
  });
});
