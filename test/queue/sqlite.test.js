import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { expect, test } from 'vitest';
import { openSqlite } from '../../src/queue/sqlite/store.ts';
import { BIN, launch } from '../support/process.js';
import { setUp, tempFolder } from '../support/world.js';

function database(file, sql) {
  const db = new DatabaseSync(file);
  db.exec(sql);
  db.close();
}

test.each([
  [
    'a text file',
    (file) => writeFileSync(file, 'Notes, and no database. '.repeat(20)),
    /not a Hookpost queue/,
  ],
  ['one byte', (file) => writeFileSync(file, 'x'), /not a Hookpost queue/],
  [
    "another program's database",
    (file) => database(file, 'CREATE TABLE messages (body)'),
    /not a Hookpost queue/,
  ],
  [
    "a newer release's queue",
    (file) => database(file, 'PRAGMA application_id = 1215329140; PRAGMA user_version = 99'),
    /newer release/,
  ],
])('%s is refused and left untouched', async (_, create, message) => {
  const folder = tempFolder();
  const file = join(folder, 'queue.db');
  create(file);
  const before = readFileSync(file);
  await expect(openSqlite(file)).rejects.toMatchObject({
    code: 'QUEUE_INCOMPATIBLE',
    message: expect.stringMatching(message),
  });
  expect(readFileSync(file).equals(before)).toBe(true);
  expect(readdirSync(folder)).toEqual(['queue.db']);
});

test('a folder in place of the file is named as the cause', async () => {
  await expect(openSqlite(tempFolder())).rejects.toThrow(/not that of a file.*HOOKPOST_DB/);
});

test('processes that start together create one private file and lose nothing', async () => {
  const world = await setUp('sqlite');
  const env = { HOOKPOST_DB: join(world.folder, 'new', 'queue.db') };
  const sends = Array.from(
    { length: 6 },
    () => world.start(['send', 'contact', '--field', 'message=Hi'], { env }).done,
  );
  expect((await Promise.all(sends)).map(({ status }) => status)).toEqual([0, 0, 0, 0, 0, 0]);
  expect(JSON.parse((await world.start(['status', '--json'], { env }).done).stdout).pending).toBe(6);
  expect(statSync(env.HOOKPOST_DB).mode & 0o077).toBe(0);
});

test("a write waits for another connection's lock without blocking the process", async () => {
  const world = await setUp('sqlite');
  const other = new DatabaseSync(world.env.HOOKPOST_DB);
  other.exec('BEGIN IMMEDIATE');
  setTimeout(() => other.exec('COMMIT'), 200);
  expect(await world.state(await world.send('Hi'))).toBe('pending');
  other.close();
});

test('a disk that takes no more is named, and the queue stays whole', async () => {
  const world = await setUp('sqlite');
  await world.send('Before');
  const command = [
    'sh',
    '-c',
    'trap "" XFSZ; ulimit -f 64; exec "$@"',
    'sh',
    process.execPath,
    BIN,
    'send',
    'slack',
    '--file',
    '-',
  ];
  const input = JSON.stringify({ text: 'x'.repeat(500_000) });
  const { status, stderr } = await launch(command, { cwd: world.folder, env: world.env, input }).done;
  expect(status).toBe(2);
  expect(stderr).toMatch(/disk.*(full|space)/);
  expect((await world.store.count()).pending).toBe(1);
});

test('running on SQLite never loads firebase-admin', async () => {
  const world = await setUp('sqlite');
  const running = world.start(['serve'], { env: { NODE_DEBUG: 'esm,module' } });
  const url = await running.says(/http:\/\/127[\d.:]+/);
  await fetch(`${url}/f/contact`, {
    method: 'POST',
    body: '{"message":"Hi"}',
    headers: { authorization: 'Bearer a.b.c' },
  });
  await fetch(`${url}/f/contact`, { method: 'POST', body: '{"message":"Hi"}' });
  await world.counted({ delivered: 1 });
  const { stderr } = await running.stop();
  expect(stderr).toContain('node_modules/@photostructure/sqlite');
  expect(stderr).not.toContain('firebase-admin');
});

test('a NUL does not end an id', async () => {
  const world = await setUp('sqlite');
  await world.send('Hi', { id: 'a' });
  expect(await world.get('a\0b')).toBeUndefined();
});

test.each([
  'postgres://u:hunter2@host/db',
  'libsql://db.example?authToken=hunter2',
  'jdbc:mysql://host/db?password=hunter2',
  'u:hunter2@tcp(host)/db',
  'host=db user=u password=hunter2',
])('%s is refused as HOOKPOST_DB, unprinted and with nothing created', async (HOOKPOST_DB) => {
  const world = await setUp('sqlite');
  const below = join(world.folder, 'below');
  mkdirSync(below);
  const before = readdirSync(world.folder, { recursive: true });
  for (const cwd of [world.folder, below]) {
    for (const args of [['send', 'contact', '--field', 'message=Hi'], ['doctor']]) {
      const { status, stdout, stderr } = await world.run(args, { cwd, env: { HOOKPOST_DB } });
      expect(status).toBeGreaterThan(0);
      expect(stdout + stderr).toContain('path of a SQLite file');
      expect(stdout + stderr).not.toContain('hunter2');
    }
  }
  expect(readdirSync(world.folder, { recursive: true })).toEqual(before);
});
