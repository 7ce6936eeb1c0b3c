import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { clearAbandoned } from '../../src/queue/files.ts';
import {
  attach,
  digest,
  digestsOf,
  KB,
  MB,
  noise,
  pdf,
  png,
  setUpFiles,
  withFiles,
} from '../support/files.js';
import { hostInbox, signIn } from '../support/inbox.js';
import { multipart, post } from '../support/relay.js';
import {
  emulators,
  eventually,
  fakeClock,
  jsonLines,
  onBothQueues,
  onFirestore,
  setUp,
  signUp,
} from '../support/world.js';

const HOUR = 3_600_000;
const CV = pdf(1300 * KB);
const WITH_CV = [['email', 'ana@example.com'], attach('cv', 'Résumé.pdf', CV)];

/** What the queue holds of files, counted beneath the store. */
async function piecesIn(world) {
  if (world.env.FIREBASE_PROJECT_ID) {
    const documents = await world.firestore().collection('messages_hookpost').listDocuments();
    return documents.filter(({ id }) => /^(file|chunk):/.test(id)).length;
  }
  const { DatabaseSync } = await import('@photostructure/sqlite');
  const db = new DatabaseSync(world.env.HOOKPOST_DB);
  const { count } = db
    .prepare('SELECT (SELECT count(*) FROM files) + (SELECT count(*) FROM chunks) AS count')
    .get();
  db.close();
  return count;
}

/** Runs `hook` in place of each of the store's inserts. */
function aroundInsert({ store }, hook) {
  const insert = store.insert.bind(store);
  store.insert = (...given) => hook(() => insert(...given));
}

onBothQueues('stored files', (kind) => {
  test('outlast a killed serve with their messages, and what it leaves is cleared away', async () => {
    const world = await setUpFiles(kind);
    const accepted = [];
    let seed = 0;
    for (const afterMs of [0, 40, 110]) {
      const serve = await world.serve('--no-postman');
      const before = accepted.length;
      const sending = Array.from({ length: 4 }, async () => {
        for (;;) {
          const own = ++seed;
          const form = multipart([
            ['name', `${own}`],
            attach('more', 'a', noise(1100 * KB, own)),
            attach('more', 'b', noise(KB, own)),
          ]);
          const reply = await post(`${serve.url}/f/apply`, form).catch(() => undefined);
          if (!reply) return;
          accepted.push(reply.json.id);
        }
      });
      while (accepted.length === before) await sleep(5);
      await sleep(afterMs);
      await serve.stop('SIGKILL');
      await Promise.all(sending);
    }
    const clock = fakeClock();
    clock.advance(2 * HOUR);
    await world.runOnce({ clock });

    const messages = await world.messages();
    expect(messages.map(({ id }) => id)).toEqual(expect.arrayContaining(accepted));
    for (const message of messages) {
      const own = Number(message.payload.name);
      expect(await digestsOf(world, message)).toEqual([noise(1100 * KB, own), noise(KB, own)].map(digest));
    }
    expect(await world.store.files.used()).toEqual(messages.length * 1101 * KB);
    expect(await piecesIn(world)).toEqual(messages.length * 6);
    // A kill between a spool's creation and the removal of its name leaves it, still empty.
    const spools = readdirSync(world.folder).filter((name) => name.includes('upload'));
    expect(spools.filter((name) => statSync(join(world.folder, name)).size)).toEqual([]);
  });

  test('are given an hour to be joined by their message', async () => {
    const world = await setUpFiles(kind);
    aroundInsert(world, () => Promise.reject(new Error('crash')));
    const { erase } = world.store.files;
    world.store.files.erase = () => Promise.reject(new Error('crash'));
    expect((await world.upload(WITH_CV)).status).toBe(503);
    world.store.files.erase = erase;
    const clock = fakeClock();
    const after = async (ms) => {
      clock.advance(ms);
      await world.runOnce({ clock });
      return piecesIn(world);
    };
    expect(await after(HOUR / 2)).toBe(4);
    expect(await after(HOUR)).toBe(0);
  });

  test('that a postman with a wrong clock clears away too soon take their message with them', async () => {
    const world = await setUpFiles(kind);
    aroundInsert(world, (insert) => clearAbandoned(world.store.files, Date.now() + 2 * HOUR).then(insert));
    expect((await world.upload(WITH_CV)).status).toBe(503);
    expect(await world.total()).toBe(0);
    expect(await piecesIn(world)).toBe(0);
  });

  test('stay when the answer to their insert is lost, and go when it was refused', async () => {
    const world = await setUpFiles(kind);
    let isApplied = false;
    aroundInsert(world, async (insert) => {
      if (isApplied) await insert();
      throw new Error('lost');
    });
    const send = () => world.upload(WITH_CV, { 'idempotency-key': 'k' });
    expect((await send()).status).toBe(503);
    expect(await piecesIn(world)).toBe(0);
    isApplied = true;
    expect((await send()).status).toBe(503);
    expect((await send()).status).toBe(202);
    await clearAbandoned(world.store.files, Date.now() + 2 * HOUR);
    expect(await digestsOf(world, (await world.messages())[0])).toEqual([digest(CV)]);
    expect(await piecesIn(world)).toBe(4);
  });

  test('go with their message, by purge and from the inbox', async () => {
    const world = await setUpFiles(kind);
    const marked = Buffer.from('PRIVATE WORDS '.repeat(100_000));
    const purged = await world.uploaded([['email', 'bo@example.com'], attach('more', 'a.txt', marked)]);
    const [kept, deleted] = [
      await world.uploaded(WITH_CV),
      await world.uploaded([attach('more', 'a.png', png())]),
    ];
    const [{ url }] = (await world.json('show', purged.id)).files;

    await world.cli('purge', '--sender', 'bo@example.com', '--yes');
    await (await signIn(await (await hostInbox(world)).link())).act('delete-for-good', deleted.id);
    expect((await world.follow(url)).status).toBe(404);
    expect((await world.json('status')).files).toEqual({
      used: CV.length,
      maxTotal: kind === 'sqlite' ? 1024 * MB : 250 * MB,
      nearlyFull: false,
    });
    expect(await digestsOf(world, kept)).toEqual([digest(CV)]);
    expect(await piecesIn(world)).toBe(4);
    for (const name of readdirSync(world.folder))
      expect(readFileSync(join(world.folder, name)).includes('PRIVATE WORDS'), name).toBe(false);
  });

  test("come with one sender's export, and nobody else's do", async () => {
    const [world, next] = [await setUpFiles(kind), await setUp('sqlite', withFiles())];
    await world.uploaded([['email', 'bo@example.com'], attach('more', 'a.png', png())]);
    const { id } = await world.uploaded(WITH_CV);
    const { stdout } = await world.cli('export', '--sender', 'Ana+jobs@example.com');
    expect((await next.run(['import', '-'], { input: stdout })).stdout).toMatch(/1 message;.* 0 bad/);
    expect(await digestsOf(next, await next.get(id))).toEqual([digest(CV)]);
  });

  test('come from `hookpost send`', async () => {
    const world = await setUp(kind, withFiles({ files: { maxTotal: '2MB' } }));
    writeFileSync(join(world.folder, 'é.pdf'), CV);
    writeFileSync(join(world.folder, 'big.pdf'), pdf(4 * MB));
    const send = (...fields) =>
      world.cli(
        'send',
        'apply',
        '--id',
        fields.length === 2 ? 'one' : 'other',
        ...fields.flatMap((each) => ['--field', each]),
      );
    for (const _ of [1, 2]) expect((await send('cv=@é.pdf', 'name=@ana')).stdout).toBe('one\n');
    const message = await world.get('one');
    expect(message.payload).toEqual({ name: '@ana' });
    expect(message.files[0].name).toBe('é.pdf');
    expect(await digestsOf(world, message)).toEqual([digest(CV)]);
    for (const [field, problem] of [
      ['cv=é.pdf', /--field cv=@PATH/],
      ['resume=@é.pdf', /resume cannot take the file “é\.pdf”/],
      ['cv=@none.pdf', /none\.pdf does not exist/],
      ['cv=@big.pdf', /“big\.pdf”: it is larger than 3 MB/],
      ['cv=@é.pdf', /“é\.pdf” does not fit within files\.maxTotal, which is 2 MB/],
    ])
      expect(await send(field)).toMatchObject({ stdout: '', stderr: expect.stringMatching(problem) });
    expect(await world.store.files.used()).toBe(CV.length);
  });
});

async function importInto(world, text) {
  writeFileSync(join(world.folder, 'export.jsonl'), text);
  return world.cli('import', 'export.jsonl');
}

test('export and import carry files from one queue to the other and back, whatever the space', async () => {
  const first = await setUpFiles('sqlite');
  const large = noise(9 * MB);
  const sent = [
    await first.uploaded([...WITH_CV, attach('more', 'large', large), attach('more', 'empty', '')]),
    await first.uploaded([['message', 'No file']]),
    await first.uploaded(WITH_CV),
  ];
  let from = first;
  for (const kind of [emulators ? 'firestore' : 'sqlite', 'sqlite']) {
    const to = await setUp(kind, withFiles({ files: { maxTotal: '1MB' } }));
    const { stdout } = await from.cli('export');
    expect((await importInto(to, stdout)).stdout).toMatch(/^Imported 3 messages; 0 already there; 0 bad/);
    expect((await importInto(to, stdout)).stdout).toMatch(/^Imported 0 messages; 3 already there; 0 bad/);
    const arrived = await Promise.all(sent.map(async ({ id }) => digestsOf(to, await to.get(id))));
    expect(arrived).toEqual([[CV, large, ''].map(digest), [], [digest(CV)]]);
    expect(await to.store.files.used()).toBe(2 * CV.length + large.length);
    from = to;
  }
  expect((await from.cli('export', '--format', 'csv')).stdout).toContain(',Résumé.pdf,"large, empty",');
});

test('an export that is cut short or altered restores no half file, and can be imported again when whole', async () => {
  const [from, to] = [await setUpFiles('sqlite'), await setUp('sqlite')];
  await from.uploaded(WITH_CV);
  await from.uploaded([['message', 'No file']]);
  const lines = (await from.cli('export')).stdout.trim().split('\n');
  const without = (index) => lines.toSpliced(index, 1).join('\n');
  const altered = lines.join('\n').replace('"base64":"JVBER', '"base64":"AAAAA');
  for (const text of [without(2), altered, lines.slice(0, 3).join('\n')])
    expect((await importInto(to, text)).stderr).toContain(
      'line 1: its file "Résumé.pdf" is incomplete or damaged',
    );
  expect((await importInto(to, without(0))).stderr).toContain('does not follow its message');
  expect(await to.messages()).toHaveLength(1);
  expect(await piecesIn(to)).toBe(0);
  expect((await importInto(to, lines.join('\r\n'))).stdout).toMatch(/^Imported 1 message; 1 already/);
});

test('the empty file that a kill during an upload can leave is removed at the next start', async () => {
  const world = await setUp('sqlite', withFiles());
  writeFileSync(join(world.folder, '.hookpost-upload-0123'), '');
  writeFileSync(join(world.folder, '.hookpost-upload-notes'), 'Mine');
  await world.serve();
  const left = () => readdirSync(world.folder).filter((name) => name.startsWith('.hookpost-upload'));
  await eventually(() => expect(left()).toEqual(['.hookpost-upload-notes']));
});

test('purge gives the space of files back to the disk', async () => {
  const world = await setUpFiles('sqlite');
  await world.uploaded([...WITH_CV, attach('more', 'large', noise(9 * MB))]);
  await world.cli('purge', '--sender', 'ana@example.com', '--yes');
  expect(statSync(world.env.HOOKPOST_DB).size).toBeLessThan(MB);
});

onFirestore('on Firestore', () => {
  test('files are in documents of under 1 MiB that no visitor can read or write', async () => {
    const world = await setUpFiles('firestore');
    await world.loadRules();
    await world.uploaded(WITH_CV);
    const { docs } = await world.firestore().collection('messages_hookpost').get();
    expect(docs.map((each) => each.get('bytes')?.length).filter(Boolean)).toEqual([
      512 * KB,
      512 * KB,
      276 * KB,
    ]);
    const headers = { authorization: `Bearer ${(await signUp()).token}` };
    const root = `http://${emulators.firestore}/v1/projects/${world.env.FIREBASE_PROJECT_ID}/databases/(default)/documents`;
    for (const { ref } of docs)
      for (const method of ['GET', 'DELETE'])
        expect((await fetch(`${root}/${ref.path}`, { method, headers })).status).toBe(403);
  });

  test('purge deletes the files of a message that was deleted in the console, and export survives a deleted piece', async () => {
    const world = await setUpFiles('firestore');
    const [gone, damaged] = [await world.uploaded(WITH_CV), await world.uploaded(WITH_CV)];
    await world.firestore().doc(`messages/${gone.id}`).delete();
    await world.firestore().doc(`messages_hookpost/chunk:${damaged.files[0].id}:1`).delete();
    await world.cli('purge', '--older-than', '90d', '--yes');
    expect(await piecesIn(world)).toBe(3);

    const { status, stdout, stderr } = await world.cli('export');
    expect(status).toBe(1);
    expect(stderr).toContain(damaged.id);
    const to = await setUp('sqlite');
    expect((await importInto(to, stdout)).status).toBe(0);
    expect((await to.messages()).map(({ extra, files }) => [extra, files])).toEqual([
      [damaged.extra, undefined],
    ]);
  });

  test("an owner's own field named files stays theirs", async () => {
    const world = await setUp('firestore');
    const files = [{ name: 'a.pdf', url: 'https://example.com/a.pdf' }];
    await world
      .firestore()
      .doc('messages/own')
      .set({ type: 'contact', payload: { message: 'Hi' }, read: false, files });
    expect(await world.runOnce()).toMatchObject({ delivered: 1 });
    const [line] = jsonLines((await world.cli('export')).stdout);
    expect(line.own).toEqual({ files });
    expect(line.files).toBeUndefined();
  });
});
