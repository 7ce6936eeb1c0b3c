// The procedures of docs/guides/your-data.md and docs/guides/existing-forms.md, run as they are written.
import { mkdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { attach, PUBLIC_URL, pdf, withFiles } from '../support/files.js';
import { BIN, launch, ROOT } from '../support/process.js';
import { multipart, post } from '../support/relay.js';
import { jsonLines, listening, onBothQueues, setUp } from '../support/world.js';

/** Runs the first script under a heading in the world's folder, and expects it to succeed. */
async function follow({ folder, env }, heading, { page = 'guides/your-data', id } = {}) {
  const [, section] = readFileSync(`${ROOT}docs/${page}.md`, 'utf8').split(`\n## ${heading}\n`);
  const [, script] = /^```sh\n(.*?)^```$/ms.exec(section);
  const bin = join(folder, 'bin');
  rmSync(bin, { recursive: true, force: true });
  mkdirSync(bin);
  symlinkSync(BIN, join(bin, 'hookpost'));
  const options = { cwd: folder, env: { ...env, PATH: `${bin}:${process.env.PATH}` } };
  const result = await launch(['sh', '-ec', script.replace(/\bID\b/, id)], options).done;
  expect(result.status, result.stderr).toBe(0);
  return result.stdout;
}

const CV = pdf();

async function apply(url, email) {
  const { json } = await post(`${url}/f/apply`, multipart([['email', email], attach('cv', 'cv.pdf', CV)]));
  return json.id;
}

onBothQueues('the manual', (kind) => {
  test('answers an access request, and then erases', async () => {
    const world = await setUp(kind, withFiles());
    const { url } = await world.serve('--no-postman');
    const [ada, bo] = [await apply(url, 'Ada+jobs@example.com'), await apply(url, 'bo@example.com')];
    const { id } = await world.queue.enqueue({ type: 'apply', payload: { name: 'Ada Lovelace' } });

    await follow(world, 'An access request');
    const read = (name) => readFileSync(join(world.folder, name), 'utf8');
    expect(jsonLines(read('ada.jsonl'))).toMatchObject([{ id: ada }, { base64: CV.toString('base64') }]);
    expect(read('ada.csv').trim().split('\r\n')).toEqual([
      expect.any(String),
      expect.stringContaining('cv.pdf'),
    ]);

    expect(await follow(world, 'An erasure', { id })).toMatch(
      new RegExp(`Deleted 1 .*${id} .*${id} is deleted`, 's'),
    );
    expect((await world.messages()).map((each) => each.id)).toEqual([bo]);
    expect(await world.store.files.used()).toEqual(CV.length);
  });

  test('brings past submissions', async () => {
    const world = await setUp(kind);
    writeFileSync(
      join(world.folder, 'submissions.csv'),
      'created_at,message\n2025-01-01,Hi\n2025-01-02,Ho\n',
    );
    writeFileSync(join(world.folder, 'spam.csv'), 'created_at,message\n2025-01-03,Buy\n');
    await follow(world, 'Past submissions', { page: 'guides/existing-forms' });
    expect(await world.store.count()).toEqual({ pending: 0, delivered: 2, failed: 0, spam: 1 });
  });
});

test.each([
  ['a crash', () => {}],
  ['the loss of the folder', (folder) => rmSync(join(folder, '.hookpost'), { recursive: true })],
])('a backup restores everything after %s, links to files included', async (_, disaster) => {
  const world = await setUp('sqlite', withFiles());
  // The queue of this process is another file.
  delete world.env.HOOKPOST_DB;
  const serve = () => listening(world.start(['serve', '--no-postman']));
  const before = await serve();
  const id = await apply(before.url, 'ada@example.com');
  // Each is a process of its own, so that none has the file open later.
  const cli = (...args) => world.start(args).done;
  await cli('pause', 'support');
  const [{ url: link }] = JSON.parse((await cli('show', id, '--json')).stdout).files;
  const exported = await cli('export');

  await follow(world, 'A backup');
  await apply(before.url, 'later@example.com');
  await before.stop('SIGKILL');
  expect(statSync(join(world.folder, '.hookpost/queue.db-wal')).size).toBeGreaterThan(0);
  disaster(world.folder);

  expect(await follow(world, 'A restore')).toMatch(/Pending +1 .*paused/s);
  expect(await cli('export')).toEqual(exported);
  expect(statSync(join(world.folder, '.hookpost/queue.db')).mode & 0o077).toBe(0);
  const reply = await fetch(link.replace(PUBLIC_URL, (await serve()).url));
  expect(Buffer.from(await reply.arrayBuffer())).toEqual(CV);
});
