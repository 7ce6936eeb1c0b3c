// Erasing from a file that is too large to be rewritten for a deletion in the inbox.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseSync } from '@photostructure/sqlite';
import { expect, test } from 'vitest';
import { openQueue } from '../../src/index.ts';
import { purgeMessages } from '../../src/operations/messages/purge.ts';
import { setUpInbox } from '../support/inbox.js';
import { BIN, launch } from '../support/process.js';
import { setUp } from '../support/world.js';

const SECRET = 'secret words';

/** Closing the file in this process would drop the locks of its connections, so another process reads it. */
const foundIn = (file, pattern) =>
  spawnSync('grep', ['-haosE', pattern, file, `${file}-wal`])
    .stdout.toString()
    .split('\n')
    .filter(Boolean);

/** Rows of a page each, in a table that Hookpost does not look at. */
function enlarge(db) {
  db.exec(`CREATE TABLE padding AS WITH RECURSIVE rows (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM rows LIMIT 3000)
    SELECT zeroblob(3000) FROM rows`);
}

const purge = ({ config }, store, sender) => purgeMessages(config, store, { sender });

/** Each has a sender of its own. As the postman's record of each grows, SQLite moves them from page to page. */
async function withGrownRows() {
  const world = await setUp('sqlite');
  const db = new DatabaseSync(world.env.HOOKPOST_DB, { returnArrays: true });
  world.defer(() => db.close());
  const insert = db.prepare(
    "INSERT INTO messages (id, version, state, plan, read, created_at, content) VALUES (?, 1, 'delivered', '', 1, 1, ?)",
  );
  const grow = db.prepare('UPDATE messages SET hookpost = ? WHERE seq > ?');
  db.exec('PRAGMA secure_delete = ON; BEGIN');
  for (let count = 1; count <= 2000; count++) {
    const payload = { email: `visitor${count}@example.com`, message: 'Text '.repeat(3 + ((count * 7) % 80)) };
    insert.run(`m${count}`, JSON.stringify({ type: 'contact', payload }));
    for (const length of count % 25 ? [] : [100, 150, 250]) {
      const record = { v: 1, state: 'delivered', to: {}, history: [], route: 'x'.repeat(length) };
      grow.run(JSON.stringify(record), count - 25);
    }
  }
  db.exec('COMMIT');
  enlarge(db);
  return { world, db, file: world.env.HOOKPOST_DB };
}

test('removes the copies that deleting leaves, and changes nothing else', async () => {
  const { world, db, file } = await withGrownRows();
  await world.store.compact('brief');
  const addresses = foundIn(file, 'visitor[0-9]+@example.com');
  const copied = addresses.filter((address, index) => addresses.indexOf(address) !== index);
  const all = await world.messages();
  const isDoomed = ({ payload }) => copied.includes(payload.email);
  await world.store.remove(all.filter(isDoomed));
  await world.store.compact('brief');
  expect(foundIn(file, copied.join('|'))).not.toEqual([]);

  await purge(world, world.store, copied[0]);
  expect(foundIn(file, copied.join('|'))).toEqual([]);
  expect(db.prepare('PRAGMA integrity_check').all()).toEqual([['ok']]);
  expect(await world.messages()).toEqual(all.filter((message) => !isDoomed(message)));
});

test('gives the space back once much of the file is free', async () => {
  const { world, db, file } = await withGrownRows();
  db.exec('CREATE TABLE more AS SELECT * FROM padding; DROP TABLE more');
  expect(await purge(world, world.store, 'visitor7@example.com')).toMatchObject({ count: 1 });
  expect(db.prepare('PRAGMA freelist_count').all()).toEqual([[0]]);
  expect(foundIn(file, 'visitor7@')).toEqual([]);
});

test('rewrites a file in whose free pages the first schema has left text', async () => {
  const world = await setUp('sqlite');
  const file = join(world.folder, 'old.db');
  const old = new DatabaseSync(file, { defensive: false });
  old.exec(readFileSync(new URL('released/1/queue.sql', import.meta.url), 'utf8'));
  enlarge(old);
  old.exec(`PRAGMA secure_delete = FAST;
    INSERT INTO shared VALUES ('long', 0, NULL, replace(hex(zeroblob(15000)), '00', '${SECRET}'));
    DELETE FROM shared WHERE key = 'long'`);
  old.close();

  const queue = await openQueue({ ...world.config, env: { ...world.config.env, database: file } });
  world.defer(() => queue.close());
  await queue.store.compact('brief');
  expect(foundIn(file, SECRET)).not.toEqual([]);
  await purge(world, queue.store, 'nobody@example.com');
  expect(foundIn(file, SECRET)).toEqual([]);
  expect(await queue.store.shared.get('old-traces')).toBeUndefined();
});

test('a file with auto_vacuum stays whole', async () => {
  const { world, db, file } = await withGrownRows();
  db.exec('PRAGMA auto_vacuum = FULL; VACUUM');
  expect(await purge(world, world.store, 'visitor7@example.com')).toEqual({ count: 1, isErased: true });
  expect(foundIn(file, 'visitor7@')).toEqual([]);
  expect(db.prepare('PRAGMA integrity_check').all()).toEqual([['ok']]);
  expect(await world.messages()).toHaveLength(1999);
});

test('`delete` leaves no trace either', async () => {
  const { world, file } = await withGrownRows();
  await world.store.compact('brief');
  const addresses = foundIn(file, 'visitor[0-9]+@example.com');
  const copied = addresses.filter((address, index) => addresses.indexOf(address) !== index);
  await world.cli('delete', ...copied.map((address) => `m${/\d+/.exec(address)}`), '--yes');
  expect(copied.length).toBeGreaterThan(0);
  expect(foundIn(file, copied.join('|'))).toEqual([]);
});

test('a rewrite needs less memory than the file is large, and fails no write', {
  timeout: 180_000,
}, async () => {
  const { world, db } = await withGrownRows();
  db.exec('INSERT INTO padding SELECT zeroblob(100000) FROM padding');
  // On Linux, a child's maxRSS starts at its parent's size, which here depends on the tests that ran before.
  const kilobytes =
    process.platform === 'linux'
      ? 'parseInt(readFileSync("/proc/self/status","utf8").split("VmHWM:")[1])'
      : 'process.resourceUsage().maxRSS';
  const peak = `data:text/javascript,import{readFileSync}from"node:fs";process.on("exit",()=>console.error(${kilobytes}))`;
  let isDone = false;
  const purging = launch(
    [process.execPath, '--import', peak, BIN, 'purge', '--sender', 'visitor7@example.com', '-y'],
    {
      cwd: world.folder,
      env: world.env,
    },
  ).done.finally(() => {
    isDone = true;
  });
  let sent = 0;
  for (; !isDone; sent++) await Promise.all([world.send('Meanwhile'), sleep(10)]);
  const { status, stderr } = await purging;
  expect(status).toBe(0);
  expect((await world.store.count()).pending).toEqual(sent);
  expect(Number(stderr) / 1024).toBeLessThan(200);
});

test('a write waits for a rewrite however long it takes', async () => {
  const world = await setUp('sqlite');
  await world.store.shared.put({ key: 'rewriting', value: '', dueAt: Date.now() + 60_000 });
  const db = new DatabaseSync(world.env.HOOKPOST_DB);
  world.defer(() => db.close());
  db.exec('BEGIN IMMEDIATE');
  const sending = world.send('Hi');
  await sleep(5500);
  // Whoever is next at the lock must not cost it its turn.
  db.exec("DELETE FROM shared WHERE key = 'rewriting'; COMMIT; BEGIN IMMEDIATE");
  await sleep(100);
  db.exec('COMMIT');
  expect(await world.state(await sending)).toBe('pending');
});

test('while another program reads, deleting says what it has done, and the text goes once that has ended', async () => {
  const world = await setUpInbox('sqlite');
  for (const id of ['a', 'b', 'c'])
    await world.queue.enqueue({
      id,
      type: 'contact',
      payload: { email: `${id}@example.com`, message: SECRET },
    });
  const reader = new DatabaseSync(world.env.HOOKPOST_DB);
  world.defer(() => reader.close());
  reader.exec('BEGIN; SELECT * FROM messages');

  const stderr = expect.stringContaining('Another program is reading');
  expect(await world.owner.act('delete-for-good', 'a')).toMatchObject({
    status: 200,
    text: expect.stringMatching(/1 message is deleted. Its text stays .* another program/),
  });
  expect(await world.cli('delete', 'b', '-y')).toEqual({ status: 0, stdout: 'b is deleted.\n', stderr });
  expect(await world.cli('purge', '--sender', 'c@example.com', '-y')).toEqual({
    status: 0,
    stdout: 'Deleted 1 message.\n',
    stderr,
  });
  expect(foundIn(world.env.HOOKPOST_DB, SECRET)).not.toEqual([]);
  reader.exec('COMMIT');
  await world.cli('status');
  expect(foundIn(world.env.HOOKPOST_DB, SECRET)).toEqual([]);
});
