import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Timestamp } from 'firebase-admin/firestore';
import { describe, expect, test } from 'vitest';
import { admit } from '../../src/queue/queue.ts';
import { withEveryState } from '../support/states.js';
import { eventually, jsonLines, onBothQueues, onFirestore, setUp } from '../support/world.js';

const DAY = 86_400_000;

const fromAda = ({ queue }, message) =>
  queue.enqueue({ type: 'contact', payload: { email: 'ada@example.com', message } });

onBothQueues('purge', (kind) => {
  const idsIn = async (world) =>
    jsonLines((await world.cli('export')).stdout)
      .map(({ id }) => id)
      .sort();

  test('by age has a dry run, and never takes a pending message', async () => {
    const world = await withEveryState(kind);
    const old = { type: 'contact', payload: { message: 'Hi' }, createdAt: Date.now() - 40 * DAY };
    await world.store.insert({ ...old, id: 'old-read', read: true });
    await world.store.insert({ ...old, id: 'old-unread', read: false, dueAt: old.createdAt });
    expect((await world.cli('purge', '--older-than', '30d', '--dry-run')).stdout).toContain(
      'Would delete 1 ',
    );
    expect(await idsIn(world)).toHaveLength(6);
    await world.cli('purge', '--older-than', '30d', '--yes');
    expect(await idsIn(world)).toEqual(['delivered', 'failed', 'old-unread', 'pending', 'spam']);
    await world.cli('purge', '--older-than', '0s', '--yes');
    expect(await idsIn(world)).toEqual(['old-unread', 'pending']);
  });

  test("by sender takes all of theirs, and nobody else's", async () => {
    const world = await setUp(kind);
    const add = (id, payload, uid) => admit(world.store, { type: 'contact', payload, uid }, { id });
    await add('own', { email: 'Ada@Example.com', message: 'Hi' });
    await add('mention', { email: 'nada@example.com', message: 'Ask ada@example.com' });
    await add('user', { message: 'Hi' }, 'u1');
    await world.cli('purge', '--sender', 'ada@example.com', '--yes');
    expect(await idsIn(world)).toEqual(['mention', 'user']);
    await world.cli('purge', '--sender', 'u1', '--yes');
    expect(await idsIn(world)).toEqual(['mention']);
  });

  test('by sender leaves none behind while a postman keeps changing them', async () => {
    const world = await setUp(kind, (slack) => ({
      destinations: { support: { url: slack.url('support'), rate: 0, digest: false } },
    }));
    world.slack.reply = () => world.slack.requests.length % 2 === 0 && { status: 500 };
    for (let sent = 0; sent < 150; sent++) await fromAda(world, 'Hi');
    await world.work();
    await eventually(() => expect(world.slack.requests).not.toEqual([]));
    const { status, stdout } = await world.cli('purge', '--sender', 'ada@example.com', '--yes');
    expect(status).toBe(0);
    expect(stdout).toContain('150');
    expect(await world.store.count()).toEqual({ pending: 0, delivered: 0, failed: 0, spam: 0 });
  });
});

describe('purge, in the SQLite files', () => {
  const filesOf = ({ folder }) =>
    readdirSync(folder)
      .filter((name) => name.startsWith('queue.db'))
      .map((name) => join(folder, name));
  // Closing a file in this process would drop the locks of its own connection, so another process reads them.
  const holding = (world, text) => spawnSync('grep', ['-la', text, ...filesOf(world)]).stdout.toString();

  test('leaves neither the text nor the address, while a server has the queue open', async () => {
    const world = await setUp('sqlite');
    await world.serve();
    await world.send('Stays');
    await fromAda(world, 'secret words '.repeat(700));
    await world.counted({ delivered: 2 });
    expect(holding(world, 'secret words')).not.toBe('');
    await world.cli('purge', '--sender', 'ada@example.com', '--yes');
    expect(holding(world, 'secret words')).toBe('');
    expect(holding(world, 'ada@example')).toBe('');
    await world.send('Afterwards');
    await world.counted({ delivered: 2, pending: 0 });
  });

  test('gives the space back', async () => {
    const world = await setUp('sqlite');
    const size = () => filesOf(world).reduce((sum, file) => sum + statSync(file).size, 0);
    await Promise.all(Array.from({ length: 300 }, () => fromAda(world, 'x'.repeat(9000))));
    expect(size()).toBeGreaterThan(2_700_000);
    await world.cli('purge', '--sender', 'ada@example.com', '--yes');
    expect(size()).toBeLessThan(200_000);
  });
});

onFirestore('purge, on Firestore alone', () => {
  const longAgo = Timestamp.fromMillis(Date.now() - 40 * DAY);
  const old = { type: 'contact', payload: { message: 'Hi' }, read: true, createdAt: longAgo };

  test("takes a sender's stamp with their last message, and those that were left before", async () => {
    const world = await setUp('firestore');
    const db = world.firestore();
    await db.doc('messages/a').set({ ...old, uid: 'gone' });
    await db.doc('messages/b').set({ ...old, uid: 'active' });
    await db.doc('messages/c').set({ ...old, uid: 'active', createdAt: Timestamp.now() });
    await db.doc('senders/gone').set({ lastMessageId: 'a', lastSentAt: longAgo });
    await db.doc('senders/left').set({ lastMessageId: 'purged-earlier', lastSentAt: longAgo });
    await db.doc('senders/active').set({ lastMessageId: 'c', lastSentAt: Timestamp.now() });
    await world.cli('purge', '--older-than', '30d', '--yes');
    expect((await db.collection('senders').get()).docs.map(({ id }) => id)).toEqual(['active']);
  });

  test("keeps each commit within production's 10 MiB", async () => {
    const world = await setUp('firestore');
    const [db, proxy, commits] = [world.firestore(), await world.proxy(), []];
    const large = { ...old, payload: { message: 'x'.repeat(60_000) } };
    for (let index = 0; index < 200; index++) await db.doc(`messages/m${index}`).set(large);
    proxy.fault = ({ method, request }) => void (method === 'Commit' && commits.push(request.writes.length));
    expect((await world.cli('purge', '--older-than', '30d', '--yes')).stdout).toContain('200');
    expect(Math.max(...commits) * 60_000).toBeLessThan(5 * 2 ** 20);
  });
});
