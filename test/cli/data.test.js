import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { admit } from '../../src/queue/queue.ts';
import { jsonLines, onBothQueues, onFirestore, setUp } from '../support/world.js';

const DAY = 86_400_000;
const linesOf = ({ stdout }) => jsonLines(stdout).sort((a, b) => a.id.localeCompare(b.id));
const restore = (world, input) => world.start(['import', '-'], { input }).done;

/** One message in each state, named for it. */
async function withEveryState(kind) {
  const world = await setUp(kind, { postman: { retry: { first: '10m' } } });
  world.slack.reply = ({ raw }) =>
    raw.includes('Refuse')
      ? { status: 400, body: 'invalid_payload' }
      : raw.includes('Later') && { status: 500 };
  const extra = [{ name: 'phone', value: '1' }];
  const content = {
    type: 'contact',
    payload: { message: 'Zoë\0\u2028👋' },
    extra,
    uid: 'u1',
    signedIn: true,
  };
  await admit(world.store, content, { id: 'delivered' });
  await admit(world.store, content, { id: 'spam', spam: true });
  await world.send('Refuse', { id: 'failed' });
  await world.send('Later', { id: 'pending' });
  await world.runOnce();
  await world.counted({ pending: 1, delivered: 1, failed: 1, spam: 1 });
  return world;
}

onFirestore('a site that moves', () => {
  test.each([
    ['sqlite', 'firestore'],
    ['firestore', 'sqlite'],
  ])('from %s to %s loses nothing, and only what was pending is posted', async (from, to) => {
    const [old, next] = [await withEveryState(from), await setUp(to)];
    await old.queue.enqueue({ id: 'raw', type: 'slack', payload: { text: 'Hi', grid: [[1]], __x__: 1 } });
    const backup = await old.cli('export');
    expect(await restore(next, backup.stdout)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('5'),
    });
    expect(linesOf(await next.cli('export'))).toEqual(linesOf(backup));
    await next.cli('retry', 'pending');
    await next.runOnce();
    expect([next.slack.posts.length, next.slack.count('Later'), next.slack.count('grid')]).toEqual([2, 1, 1]);
  });
});

onBothQueues('import', (kind) => {
  test('twice changes nothing, even after a message was delivered in between', async () => {
    const world = await setUp(kind);
    await world.send('Hi');
    const { stdout } = await world.cli('export');
    await world.runOnce();
    const before = await world.cli('export');
    expect(await restore(world, stdout)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('1 already'),
    });
    expect(await world.cli('export')).toEqual(before);
  });

  test('reports bad lines by number and restores the rest, from a file as PowerShell writes it', async () => {
    const world = await setUp(kind);
    const good = {
      v: 1,
      id: 'a',
      type: 'contact',
      payload: {},
      read: true,
      createdAt: '2026-01-01T00:00:00Z',
    };
    const lines = [good, '{"v":', '', { ...good, v: 2 }, { ...good, createdAt: 'May' }, { ...good, id: 'b' }];
    const text = lines.map((line) => (typeof line === 'string' ? line : JSON.stringify(line))).join('\r\n');
    writeFileSync(join(world.folder, 'backup.jsonl'), `\ufeff${text}`, 'utf16le');
    const { status, stderr } = await world.cli('import', 'backup.jsonl');
    expect([status, stderr.match(/line \d+/g)]).toEqual([1, ['line 2', 'line 4', 'line 5']]);
    await world.counted({ delivered: 2 });
  });
});

test("CSV has a byte-order mark and CRLF, and a visitor's formula stays text", async () => {
  const world = await setUp('sqlite');
  const payload = { name: '=1+1', email: '-a@example.com', message: 'Zoë said "a, b"\nthen left' };
  await admit(world.store, { type: 'contact', payload, extra: [{ name: '@x', value: '1' }] }, { id: 'a' });
  const [head, row] = (await world.cli('export', '--format', 'csv')).stdout.split('\r\n');
  expect(head).toBe('\ufeffid,type,state,createdAt,uid,signedIn,name,email,message,other');
  expect(row.replace(/^.*?Z,/, '')).toBe(
    `,false,'=1+1,'-a@example.com,"Zoë said ""a, b""\nthen left",'@x: 1`,
  );
});

onBothQueues('purge', (kind) => {
  const idsIn = async (world) => linesOf(await world.cli('export')).map(({ id }) => id);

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
});
