// Firestore documents that were edited in the console, are malformed, or cannot be written.
import { FieldValue } from 'firebase-admin/firestore';
import { expect, test } from 'vitest';
import { alertsTo, opsOf } from '../support/alerts.js';
import { STATUS } from '../support/firestore-proxy.js';
import { CONTACT } from '../support/types.js';
import { fakeClock, onFirestore, setUp } from '../support/world.js';

const settings = (slack) => ({
  destinations: { support: { url: slack.url('support'), rate: 0 }, ops: opsOf(slack) },
  types: { contact: { ...CONTACT, to: 'support' } },
  postman: { alertTo: 'ops' },
});

onFirestore('a pending document that is edited by hand', () => {
  const gone = FieldValue.delete();

  test('is repaired and delivered once, whatever the edit', async () => {
    const edits = [
      { 'hookpost.history': gone },
      { 'hookpost.history': 'none' },
      { 'hookpost.to': gone },
      { 'hookpost.to.support': null },
      { 'hookpost.to.support.attempts': 'many' },
      { 'hookpost.to.support.dueAt': new Date() },
      { 'hookpost.due': gone },
      { 'hookpost.due.support': 'soon' },
      { 'hookpost.state': 'waiting' },
      { 'hookpost.plan': 7 },
      { 'hookpost.v': gone },
      { hookpost: 'reset' },
      { hookpost: gone },
      { dueAt: gone },
      { createdAt: 'yesterday' },
    ];
    const world = await setUp('firestore', settings);
    const [db, ids, clock] = [world.firestore(), await world.sendRouted(edits.length), fakeClock()];
    for (const [index, edit] of edits.entries()) await db.doc(`messages/${ids[index]}`).update(edit);
    for (const _ of [1, 2]) await world.runOnce({ clock });
    expect(edits.filter((_, index) => world.slack.count(ids[index], 'support') !== 1)).toEqual([]);
    await world.counted({ delivered: edits.length, pending: 0 });
  });

  test('to be read is not posted, and costs later messages nothing', async () => {
    const world = await setUp('firestore', settings);
    const [db, ids, proxy] = [world.firestore(), await world.sendRouted(60), await world.proxy()];
    await Promise.all(ids.map((id) => db.doc(`messages/${id}`).update({ read: true })));
    await world.send('First');
    expect((await world.json('status')).oldestPendingSeconds).toEqual(expect.any(Number));
    await world.runOnce();
    await world.send('Second');
    proxy.take();
    await world.runOnce({ queue: proxy.queue });
    expect(world.slack.to('support')).toHaveLength(2);
    expect(proxy.take().reads).toBeLessThan(30);
    expect((await world.get(ids[0])).hookpost).toMatchObject({
      state: 'delivered',
      history: [{ result: 'dropped', reason: 'the message was marked read by hand' }],
    });
  });
});

onFirestore('a document that cannot be written', () => {
  test('for its size is set aside by id, and the rest go on', async () => {
    const world = await setUp('firestore', settings);
    const [full, clock] = [world.firestore().doc('messages/full'), fakeClock()];
    const bare = { type: 'contact', payload: { message: 'Hi' }, read: false };
    for (let size = 2 ** 20 - 100; ; size -= 20) {
      if (await full.set({ ...bare, note: 'x'.repeat(size) }).catch(() => false)) break;
    }
    await world.sendMany(10);
    expect(await world.runOnce({ clock })).toMatchObject({ delivered: 10 });
    expect((await world.cli('status')).stdout).toMatch(/Set aside +full.*limit of 1 MiB/);

    clock.advance(16 * 60_000);
    await world.runOnce({ clock });
    expect(alertsTo(world.slack)).toMatchObject([{ cause: 'set-aside', messageId: 'full' }]);
    await full.update({ note: 'Shorter' });
    clock.advance(60 * 60_000);
    expect(await world.runOnce({ clock })).toMatchObject({ delivered: 1 });
    expect((await world.json('status')).waits).toEqual([]);
  });

  test('for any other reason, once it is routed, holds up no other', async () => {
    const world = await setUp('firestore', settings);
    const [[first], proxy] = [await world.sendRouted(8), await world.proxy()];
    const touchesFirst = ({ writes = [] }) => writes.some(({ update }) => update?.name.endsWith(first));
    proxy.fault = ({ request }) => touchesFirst(request) && { code: STATUS.INVALID_ARGUMENT };
    expect(await world.runOnce({ queue: proxy.queue })).toMatchObject({ delivered: 7 });
    expect((await world.json('status')).waits).toMatchObject([{ cause: 'set-aside', messageId: first }]);
  });
});

onFirestore('with 60 messages waiting, a pass reads no more', () => {
  async function readsOfLaterPass(change) {
    const world = await setUp('firestore', settings);
    await world.sendRouted(60);
    await world.cli('pause', 'support');
    await change(world);
    const proxy = await world.proxy();
    await world.runOnce();
    await world.runOnce({ queue: proxy.queue });
    return proxy.take();
  }

  test.each([
    ['than a few', () => {}],
    [
      "beside a newer release's document",
      (world) =>
        world.firestore().doc('messages/m030-id').update({ 'hookpost.v': 2, 'hookpost.plan': 'new' }),
    ],
    [
      'under settings that send them elsewhere',
      (world) =>
        world.configure((slack) => ({ ...settings(slack), types: { contact: { ...CONTACT, to: 'ops' } } })),
    ],
  ])('%s', async (_, change) => {
    const { reads, writes } = await readsOfLaterPass(change);
    expect(writes).toBe(0);
    expect(reads).toBeLessThan(20);
  });
});
