import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import {
  APPLY,
  attach,
  beginUpload,
  digest,
  digestsOf,
  KB,
  MB,
  noise,
  pdf,
  png,
  RAW,
  rawBody,
  setUpFiles,
  withFiles,
} from '../support/files.js';
import { AS_PAGE } from '../support/relay.js';
import { onBothQueues } from '../support/world.js';

const HI = ['message', 'Hello there'];
const CV = attach('cv', 'cv.pdf', pdf());
const withField = (cv) => ({
  types: { apply: { fields: { ...APPLY.fields, cv: { kind: 'file', ...cv } } } },
});

onBothQueues('an upload', (kind) => {
  test('is stored whole beside the text, at any size', async () => {
    const world = await setUpFiles(kind);
    const contents = [pdf(1300 * KB), png(), noise(512 * KB), Buffer.alloc(0)];
    const message = await world.uploaded([
      attach('CV', 'Résumé.pdf', contents[0]),
      ...['图片.png', 'a.bin', 'empty'].map((name, index) => attach('more[]', name, contents[index + 1])),
      HI,
    ]);
    expect(message.payload).toEqual({ message: 'Hello there' });
    expect(message.extra).toBeUndefined();
    expect(message.files).toMatchObject([
      { field: 'cv', name: 'Résumé.pdf', type: 'application/pdf', size: 1300 * KB },
      { field: 'more', name: '图片.png', type: 'image/png' },
      { name: 'a.bin', type: 'application/octet-stream' },
      { name: 'empty', size: 0 },
    ]);
    expect(await digestsOf(world, message)).toEqual(contents.map(digest));
    expect(readdirSync(world.folder).filter((name) => !/^(queue\.db|hookpost\.yaml)/.test(name))).toEqual([]);
  });

  test('is stored once under one key, also when the space holds only one', async () => {
    const world = await setUpFiles(kind, { files: { maxTotal: '1MB' } });
    const send = (seed) =>
      world.upload([HI, attach('cv', 'cv.pdf', pdf(700 * KB, seed))], { 'idempotency-key': 'k' });
    const replies = [...(await Promise.all([send(1), send(1), send(1)])), await send(1)];
    expect(replies.map(({ json }) => json.id)).toEqual(Array(4).fill(expect.stringMatching(/^\w{24}$/)));
    expect((await send(2)).code).toBe('IDEMPOTENCY_KEY_REUSED');
    expect(await world.total()).toBe(1);
    expect(await world.store.files.used()).toEqual(700 * KB);
  });

  test('past files.maxTotal is refused, however many come at once, and text is still taken', async () => {
    const world = await setUpFiles(kind, { files: { maxTotal: '1MB' } });
    const replies = await Promise.all(
      [1, 2, 3, 4, 5, 6].map((seed) => world.upload([HI, attach('cv', 'cv.pdf', pdf(300 * KB, seed))])),
    );
    const refused = replies.filter(({ status }) => status !== 202);
    expect(refused.map(({ status, code }) => [status, code])).toEqual(Array(3).fill([422, 'FILES_FULL']));
    expect(refused[0].json.errors[0].message).toMatch(/“cv.pdf”.* 1 MB .*without it/);
    expect(await world.store.files.used()).toBe(900 * KB);
    expect((await world.upload([HI, attach('cv', '', '')])).status).toBe(202);
  });
});

describe('a file that is refused', () => {
  const tooMany = [1, 2, 3, 4].map((number) => attach('more', `${number}.txt`, 'x'));
  test.each([
    ['FILE_TOO_LARGE', [attach('cv', 'big.pdf', pdf(3 * MB + 1))], '“big.pdf”: it is larger than 3 MB'],
    ['FILE_TOO_LARGE', [attach('cv', 'film.pdf', pdf(40 * MB))], '“film.pdf”: it is larger than 3 MB'],
    ['WRONG_FILE_KIND', [attach('cv', '<b>.pdf', png())], '“_b_.pdf”: it is png, and not pdf or docx'],
    ['WRONG_FILE_KIND', [attach('cv', 'cv.pdf', '')], '“cv.pdf”: it is empty'],
    ['TOO_MANY_FILES', tooMany, '“4.txt”: it takes at most 3 files'],
    ['NO_FILE_UPLOADS', [attach('photo', 'me.png', noise(8 * MB))], '“me.png” here'],
    ['NO_FILE_UPLOADS', [attach('name', 'me.png', png())], '“me.png” here'],
    ['TYPE_FILE', [['cv', 'cv.pdf']], 'came without its file'],
  ])('gets %s, and the text before and behind it comes back', async (code, entries, words) => {
    const world = await setUpFiles('sqlite');
    const form = [['phone', '0123'], ...entries, HI];
    const { status, json } = await world.upload(form);
    expect(status).toBe(422);
    expect(json.errors).toMatchObject([{ field: entries[0][0], code }]);
    expect(json.message).toContain(words);

    const { text } = await world.upload(form, AS_PAGE);
    for (const part of [words, 'value="0123"', 'Hello there</textarea>', '<button'])
      expect(text.includes(part), part).toBe(true);
    expect(await world.total()).toBe(0);
    expect(await world.store.files.used()).toBe(0);
    expect(JSON.stringify(world.logs)).not.toMatch(/\.(pdf|txt|png)/);
  });

  test("is named in the owner's words", async () => {
    const words = { FILE_TOO_LARGE: '{file} dépasse {limit}.' };
    const world = await setUpFiles('sqlite', { types: { apply: { ...APPLY, words } } });
    const { json } = await world.upload([attach('cv', 'é.pdf', pdf(4 * MB))]);
    expect(json.message).toBe('é.pdf dépasse 3 MB.');
  });
});

test('the page for another mistake asks for the files again, in a form that can carry them', async () => {
  const world = await setUpFiles('sqlite', { relay: { perIpPerMinute: 1 } });
  for (const status of [422, 429]) {
    const reply = await world.upload([CV, ['name', 'x'.repeat(10_001)]], AS_PAGE);
    expect(reply.status).toBe(status);
    for (const part of [
      'enctype="multipart/form-data"',
      'accept=".pdf,.docx"',
      'Please attach “cv.pdf” again.',
    ])
      expect(reply.text.includes(part), part).toBe(true);
  }
});

test('a file of exactly the limit is taken, and a file alone is a message', async () => {
  const world = await setUpFiles('sqlite');
  expect((await world.uploaded([attach('cv', 'cv.pdf', pdf(3 * MB))])).files[0].size).toBe(3 * MB);
  expect((await world.upload([attach('cv', '', '')])).code).toBe('EMPTY');
});

test.each([
  [true, [], 'REQUIRED_FIELD_MISSING'],
  [true, [attach('cv', '', '')], 'REQUIRED_FIELD_EMPTY'],
  [true, [CV], undefined],
  ['if-present', [], undefined],
  ['if-present', [attach('cv', '', '')], 'REQUIRED_FIELD_EMPTY'],
])('required: %s, with %j, gives %s', async (required, entries, code) => {
  const world = await setUpFiles('sqlite', withField({ required }));
  expect((await world.upload([HI, ...entries])).code).toBe(code);
});

test('JSON cannot pass for a file', async () => {
  const world = await setUpFiles('sqlite');
  const { files } = await world.uploaded([CV]);
  expect((await world.post('apply', { cv: files })).code).toBe('TYPE_FILE');
  expect((await world.stored('apply', { files })).files).toBeUndefined();
});

test('two clicks on a plain form are one message, and another file is another', async () => {
  const world = await setUpFiles('sqlite');
  for (const seed of [1, 1, 2]) await world.upload([HI, attach('cv', 'cv.pdf', pdf(KB, seed))], AS_PAGE);
  expect(await world.total()).toBe(2);
  expect(await world.store.files.used()).toEqual(2 * KB);
});

test.each([
  ['Windows-1252', [], Buffer.from('R\xe9sum\xe9 &#322;.txt', 'latin1'), 'Résumé ł.txt'],
  ['Windows-1251', [['_charset_', 'windows-1251']], Buffer.from('d0e5e7feece5', 'hex'), 'Резюме'],
  ['Shift JIS', [['_charset_', 'shift_jis']], Buffer.from('955c2e747874', 'hex'), '表.txt'],
  ['UTF-8', [], Buffer.from('C:\\fakepath\\say %22hi%22; 100%25.txt'), 'say _hi_; 100%25.txt'],
  ['RFC 5987', [], Buffer.from(`a.txt"; filename*=UTF-8''na%C3%AFve.txt; x="`), 'naïve.txt'],
])('a name from a page in %s keeps its letters', async (_, more, name, expected) => {
  const world = await setUpFiles('sqlite');
  const body = rawBody([...more, ['more', 'x', name.toString('latin1')]], (text) =>
    Buffer.from(text, 'latin1'),
  );
  expect((await world.stored('apply', body, RAW)).files[0].name).toBe(expected);
});

test('bytes arrive as they were sent, wherever the network cuts them and whatever looks like a boundary', async () => {
  const world = await setUpFiles('sqlite');
  const relay = world.relay();
  const content = fc
    .array(fc.constantFrom('\r', '\n', '\r\n', '-', '--', '\r\n-', '\r\n--a', 'x', '\0', 'y'.repeat(500)), {
      maxLength: 12,
    })
    .map((pieces) => Buffer.from(pieces.join('')));
  const sizes = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1, maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(fc.array(content, { minLength: 1, maxLength: 3 }), sizes, async (contents, cuts) => {
      const body = rawBody([['name', 'Ada'], ...contents.map((bytes) => ['more', bytes, 'f']), HI]);
      function* pieces() {
        for (let [at, turn] = [0, 0]; at < body.length; at += cuts[turn++ % cuts.length])
          yield body.subarray(at, at + cuts[turn % cuts.length]);
      }
      const headers = { ...RAW, accept: 'application/json' };
      const request = { method: 'POST', headers, body: ReadableStream.from(pieces()), duplex: 'half' };
      const { id } = await (await relay.fetch(new Request('http://127.0.0.1/f/apply', request))).json();
      const message = await world.get(id);
      expect(message.payload).toEqual({ name: 'Ada', message: 'Hello there' });
      expect(await digestsOf(world, message)).toEqual(contents.map(digest));
    }),
    { seed: 7, numRuns: 150 },
  );
});

test('an upload that breaks off, or lacks its end, leaves nothing', async () => {
  const world = await setUpFiles('sqlite');
  const body = rawBody([HI, ['cv', pdf(2 * MB), 'cv.pdf']]);
  for (const length of [MB, body.length - 9, body.length - 4])
    expect((await world.post('apply', body.subarray(0, length), RAW)).code).toBe('BAD_BODY');
  const socket = await beginUpload(world.url, body.length);
  socket.end(body.subarray(0, MB));
  await socket.answer;
  expect(await world.total()).toBe(0);
  expect(await world.store.files.used()).toBe(0);
});

test('serve waits for an upload that makes progress, answers others meanwhile, and ends one that stands still', async () => {
  const world = await setUpFiles('sqlite');
  const { url } = await world.serve('--no-postman');
  const body = rawBody([HI, ['cv', pdf(32 * KB - 300), 'cv.pdf']]);
  const [slow, stalled] = [
    await beginUpload(url, body.length),
    await beginUpload(url, body.length, 'text/html'),
  ];
  stalled.write(body.subarray(0, KB));
  for (let at = 0; at < body.length; at += KB) {
    slow.write(body.subarray(at, at + KB));
    if (at === 0)
      expect((await fetch(`${url}/f/apply`, { method: 'POST', body: '{"name":"Bo"}' })).status).toBe(202);
    await sleep(1000);
  }
  expect(await slow.answer).toMatch(/^HTTP\/1.1 202/);
  const page = await stalled.answer;
  expect(page.slice(0, 12)).toBe('HTTP/1.1 408');
  expect(page).toContain('Hello there');
  expect(page).not.toContain('<button');
  expect(await world.total()).toBe(2);
});

test('with nowhere to keep a file while it arrives, the visitor gets their text back', async () => {
  const world = await setUpFiles('sqlite');
  const env = { ...world.config.env, database: `${world.folder}/gone/queue.db` };
  const request = { method: 'POST', headers: RAW, body: rawBody([['cv', pdf(), 'cv.pdf'], HI]) };
  const reply = await world
    .relay({ config: { ...world.config, env } })
    .fetch(new Request('http://127.0.0.1/f/apply', request));
  expect(reply.status).toBe(503);
  expect(await reply.text()).toContain('Hello there');
  expect(world.logs.at(-1).reason).toMatch(/Cannot keep a file in .*gone .*ENOENT/);
});

describe('the settings', () => {
  const parse = (settings) => parseConfig(JSON.stringify(settings), {});

  test('have defaults, and read sizes and kinds as people write them', () => {
    const accept = ['.PDF', '*.docx', 'image', 'text/csv'];
    const { types, files } = parse(withFiles(withField({ accept, maxSize: '1.5 mb' })));
    expect(types.get('apply').fields.slice(1, 3)).toMatchObject([
      { accept: ['pdf', 'docx', 'image/*', 'text/csv'], maxSize: 1.5 * MB, maxCount: 1 },
      { maxSize: 10 * MB },
    ]);
    expect(files.linksLast).toBe(30 * 86_400_000);
  });

  test.each([
    [{ types: { apply: APPLY } }, /fields\.cv takes files, and so needs relay\.url/],
    [{ types: { a: { relayOnly: true } } }, /relayOnly needs relay\.url/],
    [withFiles(withField({ maxSize: 10 })), /maxSize must be a size with its unit/],
    [withFiles(withField({ maxSize: '2GB' })), /at most 1 GB/],
    [withFiles(withField({ accept: 'pdf, docx' })), /must be one extension or media type/],
    [withFiles(withField({ accept: 'images/*' })), /must be one extension or media type/],
    [withFiles(withField({ accept: [] })), /at least one kind/],
    [withFiles({ files: { maxTotal: 'lots' } }), /files\.maxTotal must be a size/],
  ])('refuse %j', (settings, problem) => expect(() => parse(settings)).toThrow(problem));
});

test('a name of 100,000 characters keeps its extension', async () => {
  const world = await setUpFiles('sqlite');
  const { files } = await world.uploaded([attach('cv', `${'a'.repeat(100_000)}.pdf`, pdf())]);
  expect(files).toMatchObject([{ name: `${'a'.repeat(236)}.pdf`, type: 'application/pdf' }]);
});

test('a body of 20,000 parts ends its connection, since the rest is not read', async () => {
  const world = await setUpFiles('sqlite');
  const body = rawBody(Array.from({ length: 20_000 }, () => ['a', '1']));
  const headers = { ...RAW, accept: 'application/json' };
  const reply = await world
    .relay()
    .fetch(new Request(`${world.url}/f/apply`, { method: 'POST', body, headers }));
  expect(reply.status).toBe(413);
  expect(reply.headers.get('connection')).toBe('close');
});
