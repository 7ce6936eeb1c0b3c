import { expect, test } from 'vitest';
import { COMMAND_LINE } from '../../src/access/viewer.ts';
import { markMessages } from '../../src/operations/messages/mark.ts';
import { APPLY, attach, digest, digestsOf, KB, pdf, setUpFiles } from '../support/files.js';
import { onBothQueues } from '../support/world.js';

const BOT = ['_gotcha', 'x'];
const cv = (seed, size = 300 * KB) => attach('cv', `cv${seed}.pdf`, pdf(size, seed));
const setUpSmall = (kind, more) => setUpFiles(kind, { files: { maxTotal: '1MB' }, ...more });
const withFiles = async (world) => (await world.messages()).flatMap(({ files }) => files?.[0].name ?? []);

onBothQueues('the files of spam', (kind) => {
  test("give way to a visitor's, the oldest first and whatever has caught them", async () => {
    const world = await setUpSmall(kind, { spam: { block: ['casino'] } });
    const blocked = await world.uploaded([['message', 'A casino'], cv(1)]);
    await world.runOnce();
    await world.uploaded([BOT, cv(2)]);
    await world.uploaded([BOT, cv(3)]);
    const real = await world.uploaded([cv(4, 600 * KB)]);
    expect(await digestsOf(world, real)).toEqual([digest(pdf(600 * KB, 4))]);
    expect(await withFiles(world)).toEqual(['cv3.pdf', 'cv4.pdf']);
    expect(await world.store.files.used()).toBe(900 * KB);

    expect((await world.cli('export')).status).toBe(0);
    await world.cli('mark', 'not-spam', blocked.id);
    await world.runOnce();
    const post = world.slack.posts.find(({ text }) => /New application[\s\S]*A casino/.test(text));
    expect(post.text).toMatch(/Not kept, since .* was full: cv1\.pdf \(300 KB\)/);
  });

  test('that do not fit are left out, and their sender is thanked, also for a repeat', async () => {
    const world = await setUpSmall(kind, { types: { apply: { ...APPLY, proof: true } } });
    for (const seed of [1, 2, 3]) await world.uploaded([cv(seed)]);
    const send = () => world.uploaded([['message', 'Hi'], cv(4)], { 'idempotency-key': 'one' });
    const message = await send();
    expect(message).toMatchObject({
      payload: { message: 'Hi' },
      extra: [{ value: expect.stringContaining('cv4.pdf') }],
    });
    expect((await send()).id).toBe(message.id);
    expect(await withFiles(world)).toEqual(['cv1.pdf', 'cv2.pdf', 'cv3.pdf']);
  });

  test('stay when their going would not make room, and once they are released', async () => {
    const world = await setUpSmall(kind);
    const { id } = await world.uploaded([BOT, cv(1, 600 * KB)]);
    await world.uploaded([BOT, cv(2)]);
    await markMessages(world.config, world.store, COMMAND_LINE, 'not-spam', [id]);
    expect((await world.upload([cv(3, 600 * KB)])).code).toBe('FILES_FULL');
    expect(await withFiles(world)).toEqual(['cv1.pdf', 'cv2.pdf']);
  });

  test('stay with a message that is released just as they are to go', async () => {
    const world = await setUpSmall(kind);
    const read = await world.uploaded([BOT, cv(1)]);
    await markMessages(world.config, world.store, COMMAND_LINE, 'not-spam', [read.id]);
    expect(await world.store.dropFiles([read])).toEqual([]);
    expect(await digestsOf(world, await world.get(read.id))).toEqual([digest(pdf(300 * KB, 1))]);
    expect(await world.store.files.abandoned(Date.now())).toEqual([]);
  });

  test('crowd out nobody while they are still arriving', async () => {
    const world = await setUpSmall(kind);
    const isReal = (seed) => seed % 5 === 4;
    const seeds = Array.from({ length: 15 }, (_, seed) => seed);
    const replies = await Promise.all(
      seeds.map((seed) => world.upload(isReal(seed) ? [cv(seed)] : [BOT, cv(seed)])),
    );
    expect(replies.map(({ status }) => status)).toEqual(seeds.map(() => 202));
    expect((await withFiles(world)).sort()).toEqual(['cv14.pdf', 'cv4.pdf', 'cv9.pdf']);
    expect(await world.store.files.used()).toBe(900 * KB);
  });
});
