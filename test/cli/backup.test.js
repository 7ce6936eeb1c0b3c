import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { expect, test } from 'vitest';
import { BIN, launch } from '../support/process.js';
import { jsonLines, setUp } from '../support/world.js';

test('a backup is private, and has one whole instant of a queue that is being written', async () => {
  const world = await setUp('sqlite');
  await world.work();
  const sent = await world.sendMany(20);
  const before = [...sent];
  let isDone = false;
  const backup = world.start(['backup', 'copy.db']).done.finally(() => {
    isDone = true;
  });
  while (!isDone) sent.push(await world.send('Meanwhile'));
  expect(await backup).toMatchObject({ status: 0, stdout: expect.stringContaining('copy.db') });

  const file = join(world.folder, 'copy.db');
  expect(statSync(file).mode & 0o077).toBe(0);
  expect(readdirSync(world.folder).filter((name) => name.startsWith('copy'))).toEqual(['copy.db']);
  const db = new DatabaseSync(file, { returnArrays: true, readOnly: true });
  expect(db.prepare('PRAGMA integrity_check').all()).toEqual([['ok']]);
  db.close();
  const ids = jsonLines((await world.run(['export'], { env: { HOOKPOST_DB: file } })).stdout).map(
    ({ id }) => id,
  );
  expect(ids.length).toBeGreaterThanOrEqual(before.length);
  expect(ids).toEqual(sent.slice(0, ids.length));
});

test.each([
  ['the queue itself', 'queue.db', /exists already/],
  ['another file', 'notes.txt', /exists already/],
  ['a folder', '.', /exists already/],
  ['a file in no folder', 'none/copy.db', /the folder .*none does not exist/],
  ['standard output', '-', /Give it a name/],
])('a backup to %s is refused, and changes nothing', async (_, name, error) => {
  const world = await setUp('sqlite');
  await world.send('Hi');
  writeFileSync(join(world.folder, 'notes.txt'), 'Mine');
  const files = readdirSync(world.folder);
  expect(await world.cli('backup', name)).toMatchObject({ status: 2, stderr: expect.stringMatching(error) });
  expect(readdirSync(world.folder)).toEqual(files);
  expect(readFileSync(join(world.folder, 'notes.txt'), 'utf8')).toBe('Mine');
  expect(await world.messages()).toHaveLength(1);
});

test('a backup that does not fit leaves no file', async () => {
  const world = await setUp('sqlite');
  await world.sendMany(100, {}, 9000);
  await world.cli('status');
  const limited = ['sh', '-c', 'trap "" XFSZ; ulimit -f 400; exec "$@"', 'sh', process.execPath, BIN];
  const { status, stderr } = await launch([...limited, 'backup', 'copy.db'], {
    cwd: world.folder,
    env: world.env,
  }).done;
  expect(status).toBe(2);
  expect(stderr).toMatch(/Cannot write the backup .*not full/);
  expect(readdirSync(world.folder).filter((name) => name.startsWith('copy'))).toEqual([]);
});

test.each([
  ['there is no queue', { HOOKPOST_DB: 'absent.db' }, /no queue at .*absent.db/],
  [
    'the queue is Firestore',
    { FIREBASE_PROJECT_ID: 'demo-gone', FIRESTORE_EMULATOR_HOST: '127.0.0.1:1' },
    /hookpost export/,
  ],
])('no backup is written where %s', async (_, env, error) => {
  const world = await setUp('sqlite');
  expect(await world.run(['backup', 'copy.db'], { env })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(error),
  });
  expect(existsSync(join(world.folder, 'copy.db'))).toBe(false);
});
