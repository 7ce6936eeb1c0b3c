import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { admit } from '../../src/queue/queue.ts';
import { ORDER } from '../support/types.js';
import { eventually, onBothQueues, setUp, YEARLY } from '../support/world.js';

const refusing = (text) => (request) =>
  request.raw.includes(text) && { status: 400, body: 'invalid_payload' };

onBothQueues('send', (kind) => {
  test('takes fields, a file or standard input, and prints the id', async () => {
    const world = await setUp(kind, { types: { order: ORDER } });
    const payload = { email: 'a@example.com', seats: 2, topics: ['billing', 'sales'], message: 'a=b' };
    writeFileSync(join(world.folder, 'order.json'), `\ufeff${JSON.stringify(payload)}\r\n`, 'utf16le');
    const fields = ['email=a@example.com', 'seats=2', 'topics=billing', 'topics=sales', 'message=a=b'];
    for (const { status, stdout } of [
      await world.cli('send', 'order', ...fields.flatMap((field) => ['--field', field])),
      await world.cli('send', 'order', '--file', 'order.json'),
      await world.run(['send', 'order', '--file', '-'], { input: JSON.stringify(payload) }),
    ]) {
      expect(status).toBe(0);
      expect((await world.get(stdout.trim())).payload).toEqual(payload);
    }
  });

  test('stores one message for one --id, and exits 2 when the id holds another', async () => {
    const world = await setUp(kind);
    const send = (text, id) => world.cli('send', 'contact', '--field', `message=${text}`, '--id', id);
    for (const _ of [1, 2]) expect(await send('Hi', 'job-1')).toMatchObject({ status: 0, stdout: 'job-1\n' });
    await world.counted({ pending: 1 });
    expect((await send('Bye', 'job-1')).status).toBe(2);
    await admit(
      world.store,
      { type: 'contact', payload: { message: 'Hi' }, uid: 'visitor' },
      { id: 'job-2' },
    );
    expect((await send('Hi', 'job-2')).status).toBe(2);
  });
});

onBothQueues('looking', (kind) => {
  test('list filters by state, type, time and words, and pages through all', async () => {
    const world = await setUp(kind);
    const ids = await world.sendMany(3);
    const createdAt = Date.now() - 10 * 86_400_000;
    const payload = { name: 'Zoë', message: 'Where is my invoice?' };
    for (const id of ['old-1', 'old-2'])
      await world.store.insert({ id, type: 'bug', payload, read: true, createdAt });
    const list = async (...args) => (await world.json('list', ...args)).map(({ id }) => id);

    expect(await list('--state', 'pending')).toEqual(ids.toReversed());
    expect(await list('--since', '7d', '--search', ids[1])).toEqual([ids[1]]);
    expect(await list('--search', 'm001'), 'a part of an id').toEqual([]);
    expect(await list('--type', 'bug', '--until', '7d', '--search', 'INVOICE zoe')).toEqual([
      'old-2',
      'old-1',
    ]);
    const first = await world.cli('list', '--limit', '4');
    expect(first.stdout).toMatch(/old-2 .* bug +delivered +Zoë +Where is my invoice/);
    expect(first.stderr).toContain('--after old-2');
    expect(await list('--after', 'old-2')).toEqual(['old-1']);
  });

  test("show tells what happened, and no visitor's control character reaches the terminal", async () => {
    const world = await setUp(kind);
    const message = 'Hi\x1b[2J\x07\x9b\u202e\rthere';
    const id = await world.send(message);
    world.slack.reply = () => ({ status: 500, body: 'rollup_error' });
    await world.runOnce();
    expect(await world.json('show', id)).toMatchObject({
      id,
      type: 'contact',
      state: 'pending',
      payload: { message },
      createdAt: expect.stringMatching(/^\d{4}-.*Z$/),
      attempts: [{ destination: 'support', status: 500, reason: expect.stringContaining('rollup_error') }],
    });
    expect((await world.cli('show', id)).stdout).toMatch(/support +unavailable +500/);
    for (const args of [
      ['show', id],
      ['list'],
      ['list', '--json'],
      ['export'],
      ['export', '--format', 'csv'],
    ])
      expect((await world.cli(...args)).stdout).not.toMatch(/(?!\n|\r\n)\p{Cc}|\u202e/u);
  });

  test('status shows a broken webhook without its URL, and the repair delivers', async () => {
    const world = await setUp(kind);
    await world.send('Hi');
    expect(await world.json('status')).toMatchObject({
      pending: 1,
      delivered: 0,
      failed: 0,
      spam: 0,
      lastRunAt: null,
    });
    world.slack.reply = ({ hook }) => hook === 'support' && { status: 404, body: 'no_service' };
    expect((await world.cli('postman', '--once')).status).toBe(1);
    const { stdout } = await world.cli('status');
    expect(stdout).toMatch(
      /Pending +1 \(oldest \d+s\)[\s\S]*run +\d+s ago[\s\S]*support +slack +held +.*no_service/,
    );
    expect(stdout).not.toContain(world.slack.origin);

    await world.configure((slack) => ({ destinations: { support: { url: slack.url('new') } } }));
    expect((await world.cli('status')).stdout).toMatch(/untried .*restart the postman/);
    expect((await world.cli('postman', '--once')).status).toBe(0);
    expect(await world.json('status')).toMatchObject({
      pending: 0,
      delivered: 1,
      destinations: [{ state: 'ok' }],
    });
  });
});

onBothQueues('steering a running worker', (kind) => {
  test('retry revives failed messages and releases spam, and never repeats a delivered one', async () => {
    const world = await setUp(kind, { postman: { schedule: YEARLY } });
    world.slack.reply = refusing('Text');
    const [first] = await world.sendMany(3);
    await admit(world.store, { type: 'contact', payload: { message: 'Real' } }, { id: 'real', spam: true });
    await world.work();
    await world.counted({ failed: 3, spam: 1 });
    world.slack.reply = undefined;

    expect((await world.cli('retry', first, 'unknown')).status).toBe(2);
    await world.cli('retry', first);
    await world.counted({ delivered: 1, failed: 2 });
    expect((await world.cli('retry', '--all')).stdout).toContain('Revived 2');
    await world.counted({ delivered: 3, spam: 1 });
    expect((await world.cli('retry', 'real', first)).stdout).toContain('not sent again');
    await world.counted({ delivered: 4 });
    expect(world.slack.posts).toHaveLength(4);
  });

  test('retry makes a message that is backing off due now', async () => {
    const world = await setUp(kind, { postman: { retry: { first: '10m' } } });
    const id = await world.send('Hi');
    world.slack.reply = () => world.slack.requests.length === 1 && { status: 500 };
    await world.runOnce();
    await world.work();
    await world.cli('retry', id);
    await world.counted({ delivered: 1 });
  });

  test('pause holds one destination across a restart while intake goes on, until resume', async () => {
    const world = await setUp(kind, (slack) => ({
      postman: { schedule: YEARLY },
      destinations: { support: { url: slack.url('support') }, other: { url: slack.url('other'), rate: 0 } },
      types: { contact: { to: ['support', 'other'], fields: { message: { kind: 'text' } } } },
    }));
    const reachOther = async (text) => {
      await world.send(text);
      await eventually(() => expect(world.slack.count(text, 'other')).toBe(1));
    };
    const postman = await world.work();
    await world.cli('pause', 'support');
    await reachOther('Before the restart');
    await postman.stop();
    await world.work();
    await reachOther('After the restart');
    expect(await world.json('status')).toMatchObject({ pending: 2, destinations: [{ state: 'paused' }, {}] });
    expect(world.slack.to('support')).toEqual([]);
    await world.cli('resume', 'support');
    await world.counted({ delivered: 2 });
  });
});
