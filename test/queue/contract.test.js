import { expect, test } from 'vitest';
import { openQueue } from '../../src/index.ts';
import { track } from '../../src/queue/message.ts';
import { eventually, onBothQueues, setUp } from '../support/world.js';

const routed = (message, dueAt, destination = 'support') =>
  track(message, { plan: 'p', to: { [destination]: { state: 'pending', dueAt, attempts: 0 } } });

async function idsOf(messages) {
  const ids = [];
  for await (const { id } of messages) ids.push(id);
  return ids;
}

onBothQueues('the queue', (kind) => {
  test('gives back what it was given, to another connection too', async () => {
    const { queue, config, defer } = await setUp(kind);
    const payload = { name: 'nul \0 é 日本 😀', message: "'); DROP TABLE messages; --" };
    const raw = { text: 'x', blocks: [{ rows: [[1, null], []], __odd__: { '': true } }] };
    const [first, second] = await Promise.all([
      queue.enqueue({ type: 'contact', payload }),
      queue.enqueue({ type: 'slack', payload: raw }),
    ]);
    const other = await openQueue(config);
    defer(() => other.close());
    expect(await other.store.get(first.id)).toMatchObject({
      type: 'contact',
      payload,
      read: false,
      via: 'server',
    });
    expect((await other.store.get(second.id)).payload).toEqual(raw);
    expect(await other.store.get('no/such')).toBeUndefined();
  });

  test('keeps one message for one id, and refuses other content under it', async () => {
    const { queue, store } = await setUp(kind);
    const message = { type: 'contact', payload: { name: 'A', message: 'Hi' }, id: 'same' };
    const results = await Promise.all(Array.from({ length: 5 }, () => queue.enqueue(message)));
    expect(results.filter(({ created }) => created)).toHaveLength(1);
    await expect(queue.enqueue({ ...message, payload: { message: 'Hi', name: 'A' } })).resolves.toEqual({
      id: 'same',
      created: false,
    });
    await expect(queue.enqueue({ ...message, type: 'bug' })).rejects.toMatchObject({ code: 'ID_TAKEN' });
    expect((await store.count()).pending).toBe(1);
  });

  test("does not take a visitor's message for a server's", async () => {
    const { queue, store } = await setUp(kind);
    const message = { type: 'contact', payload: { message: 'Hi' }, id: 'squatted' };
    await store.insert({ ...message, uid: 'visitor', read: false, createdAt: 1 });
    await expect(queue.enqueue(message)).rejects.toMatchObject({ code: 'ID_TAKEN' });
  });

  test.each([
    [{ type: 'nope', payload: {} }, 'UNKNOWN_TYPE'],
    [{ type: 'contact', payload: { email: 'x' } }, 'INVALID_MESSAGE'],
    [{ type: 'contact', payload: 'text' }, 'INVALID_MESSAGE'],
    [{ type: 'slack', payload: { channel: '#a' } }, 'INVALID_MESSAGE'],
    [{ type: 'slack', payload: { text: 'x'.repeat(1_000_000) } }, 'INVALID_MESSAGE'],
    [{ type: 'contact', payload: { message: 'Hi' }, id: '../x' }, 'INVALID_ARGUMENT'],
  ])('refuses bad message %#, and stores nothing', async (message, code) => {
    const { queue, store } = await setUp(kind);
    await expect(queue.enqueue(message)).rejects.toMatchObject({ code });
    expect((await store.count()).pending).toBe(0);
  });

  test('lets one of several writers of a version win, and spares the rest of a batch', async () => {
    const { store, send, get } = await setUp(kind);
    const [a, b] = await Promise.all([send('a').then(get), send('b').then(get)]);
    const results = await Promise.all([1, 2, 3, 4].map((dueAt) => store.save([routed(a, dueAt)])));
    expect(results.flat().filter(Boolean)).toHaveLength(1);
    expect((await store.save([routed(a, 9), routed(b, 9)])).map(Boolean)).toEqual([false, true]);
    expect(await store.remove([a, await get(b.id)])).toBe(1);
    expect(await idsOf(store.find({ order: 'any' }))).toEqual([a.id]);
  });

  test('finds what waits for one destination, the earliest first', async () => {
    const { store, sendMany, get } = await setUp(kind);
    const [a, b, c, d] = await Promise.all((await sendMany(4)).map(get));
    await store.save([routed(a, 300), routed(b, 100), routed(c, 50, 'other-one'), routed(d, 200)]);
    const line = (query) =>
      idsOf(store.find({ order: 'due', destination: 'support', expected: 1, ...query }));
    expect(await line()).toEqual([b.id, d.id, a.id]);
    expect(await line({ dueBy: 200 })).toEqual([b.id, d.id]);
    expect(await line({ after: { dueAt: 100, id: b.id } })).toEqual([d.id, a.id]);
    expect(await line({ destination: 'other-one' })).toEqual([c.id]);
  });

  test('counts new messages and those of another plan, and finds what it has counted', async () => {
    const { store, sendMany, get } = await setUp(kind);
    expect(await store.census({ plan: 'p' })).toMatchObject({ pending: 0, outsidePlan: 0, unrouted: 0 });
    const [a, b] = await sendMany(2);
    await store.save([routed(await get(a), 1)]);
    expect(await store.census({ plan: 'p' })).toMatchObject({ pending: 2, outsidePlan: 1, unrouted: 1 });
    const asOf = await store.census({ plan: 'q' });
    expect(asOf).toMatchObject({ pending: 2, outsidePlan: 2, unrouted: 1 });
    expect((await idsOf(store.find({ order: 'any', state: 'pending', asOf }))).sort()).toEqual([a, b]);
    expect(await idsOf(store.find({ order: 'newest', until: asOf.at + 1, asOf }))).toEqual([b, a]);
    expect(await idsOf(store.find({ order: 'any', state: 'pending', unrouted: true }))).toContain(b);
  });

  test('counts and lists by state and time, across pages, without shared records', async () => {
    const { store } = await setUp(kind);
    const base = (index) => ({
      id: `m${index}`,
      type: 'contact',
      payload: {},
      read: false,
      createdAt: 1000 + index,
      dueAt: 1000 + index,
    });
    const ends = [
      { to: { s: { state: 'delivered' } } },
      { reason: 'why' },
      { reason: 'why', mark: { as: 'spam' } },
    ];
    const messages = Array.from({ length: 240 }, (_, index) =>
      index % 4 === 3 ? base(index) : track(base(index), { plan: 'p', ...ends[index % 4] }),
    );
    await Promise.all(messages.map((message) => store.insert(message)));
    await store.shared.put({ key: 'alerts', value: {} });
    expect(await store.count()).toEqual({ pending: 60, delivered: 60, failed: 60, spam: 60 });
    expect(await store.oldestPending()).toBe(1003);
    expect(await idsOf(store.find({ order: 'newest' }))).toEqual(messages.map(({ id }) => id).reverse());
    expect(await idsOf(store.find({ order: 'newest', state: 'failed', since: 1001, until: 1009 }))).toEqual([
      'm5',
      'm1',
    ]);
    expect(await idsOf(store.find({ order: 'newest', state: 'pending', until: 1008 }))).toEqual(['m7', 'm3']);
    expect(await idsOf(store.find({ order: 'any' }))).toHaveLength(240);
    const failedFor = (...reasons) => idsOf(store.find({ order: 'any', state: 'failed', reasons }));
    expect(await failedFor('why', 'else')).toHaveLength(60);
    expect(await failedFor('else')).toEqual([]);
  });

  test('changes a shared record only from its current version', async () => {
    const { shared } = (await setUp(kind)).store;
    const first = await shared.put({ key: 'reply:a', value: [[1]], dueAt: 10 });
    expect(await shared.put({ key: 'reply:a', value: 2 })).toBeUndefined();
    const second = await shared.put({ ...first, value: 3, dueAt: 20 });
    await shared.put({ key: 'postman', value: 0 });
    expect(await shared.put({ ...first, value: 4 })).toBeUndefined();
    expect(await shared.remove(first)).toBe(false);
    expect(await shared.due(19, 5)).toMatchObject([]);
    expect(await shared.due(20, 5)).toMatchObject([{ key: 'reply:a', value: 3 }]);
    expect(await shared.remove(second)).toBe(true);
    expect(await shared.get('reply:a')).toBeUndefined();
  });

  test("tells a watcher of another process's message", async () => {
    const { store, cli, defer } = await setUp(kind);
    let seen = 0;
    const changed = async () => {
      seen = (await store.count()).pending;
    };
    defer(store.watch({ changed, failed: () => {} }));
    await cli('send', 'contact', '--field', 'message=Hi');
    await eventually(() => expect(seen).toBe(1));
  });
});
