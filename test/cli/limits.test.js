import { readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MAX_TEXT_UNITS } from '../../src/relay/rules/limits.ts';
import { MAX_COMMAND_TEXT } from '../../src/slack-app/text/command-text.ts';
import { MAX_BYTES, MAX_LEVELS, MAX_NAMES, MAX_NOTES, MAX_VALUES } from '../../src/support/units/limits.ts';
import { formatBytes } from '../../src/support/units/size.ts';
import { ROOT } from '../support/process.js';
import { onBothQueues, setUp } from '../support/world.js';

const SMALL_HEAP = { NODE_OPTIONS: '--max-old-space-size=256' };
const MB = 1024 * 1024;
const many = (count, item) => Array.from({ length: count }, (_, index) => item(index));
const texts = (count) =>
  Object.fromEntries(many(count, (index) => [`f${index}`, { kind: 'text', max: 100_000 }]));
const doubling = many(40, (index) => `a${index + 1}: &a${index + 1} { <<: [*a${index}, *a${index}] }`);

const SEND = 'send contact --file m.json';

test.each([
  ['a huge message file', SEND, 'm.json', 300 * MB, 'm.json is larger than the limit of 8 MB'],
  ['a deep message file', SEND, 'm.json', `{"a":${'['.repeat(4 * MB)}`, 'nests deeper than 1000 levels'],
  [
    'a wide message file',
    SEND,
    'm.json',
    `{${many(5000, (index) => `"f${index}":1`)}}`,
    'more than 1000 fields',
  ],
  [
    'a message file of many values',
    SEND,
    'm.json',
    `[${'{},'.repeat(2 * MB)}{}]`,
    'more than 500,000 values',
  ],
  ['an endless schedule', 'status', 'hookpost.yaml', 'postman: { schedule: 1-999999999 * * * * }', 'cron'],
  ['huge settings', 'status', 'hookpost.yaml', 50 * MB, 'hookpost.yaml is larger than the limit of 256 KB'],
  ['a huge .env', 'status', '.env', 50 * MB, '.env is larger than the limit of 256 KB'],
  ['deep settings', 'status', 'hookpost.yaml', `\na: ${'['.repeat(200_000)}`, ':2: nests deeper than 100'],
  ['stray brackets', 'status', 'hookpost.yaml', ']'.repeat(200_000), ':1: not valid YAML'],
  [
    'settings that hold themselves',
    'status',
    'hookpost.yaml',
    'types: &a {contact: *a}',
    ':1: an alias stands inside',
  ],
  [
    'settings that double',
    'status',
    'hookpost.yaml',
    `a0: &a0 {}\n${doubling.join('\n')}`,
    'more than 500,000 values',
  ],
  [
    'many types',
    'status',
    'hookpost.yaml',
    `types: {${many(2000, (index) => `t${index}: {}`)}}`,
    'more than 1000',
  ],
  ['huge rules', 'generate', 'firestore.rules', MB, 'firestore.rules is larger than the limit of 512 KB'],
  ['deep rules', 'generate', 'firestore.rules', 'match /a {'.repeat(10_000), ':1: nests deeper than 100'],
  [
    'fields that overfill a document',
    'generate',
    'hookpost.yaml',
    JSON.stringify({ types: { essay: { fields: texts(4) } } }),
    '"essay" add up to 400,000 characters, or up to 1,200,000 bytes',
  ],
])('%s: one line says why', async (_, line, file, content, cause) => {
  const { folder, cli } = await setUp('sqlite', {}, SMALL_HEAP);
  writeFileSync(join(folder, file), typeof content === 'string' ? content : '');
  if (typeof content === 'number') truncateSync(join(folder, file), content);
  const { status, stderr } = await cli(...line.split(' '));
  expect(status).toBe(2);
  expect(stderr.trimEnd().split('\n')).toEqual([expect.stringContaining(cause)]);
});

test('of very many mistakes in the settings, the first twenty are listed', async () => {
  const { folder, cli } = await setUp('sqlite', {}, SMALL_HEAP);
  writeFileSync(join(folder, 'hookpost.yaml'), many(20_000, (index) => `k${index}: 1`).join('\n'));
  expect((await cli('status')).stderr.trimEnd().split('\n')).toHaveLength(20);
});

onBothQueues('import', (kind) => {
  test('skips a line that is too long, too deep or too large to store, and takes those around it', async () => {
    const { folder, cli, messages } = await setUp(kind, {}, SMALL_HEAP);
    const line = (id, payload) =>
      `{"v":1,"id":"${id}","type":"contact","read":false,"createdAt":"2026-01-01T00:00:00Z","payload":${payload}}`;
    const lines = [
      line('a', '{}'),
      line('long', `"${'x'.repeat(40 * MB)}"`),
      line('deep', '['.repeat(10_000) + ']'.repeat(10_000)),
      line('large', `"${'x'.repeat(2 * MB)}"`),
      line('b', '{}'),
    ];
    writeFileSync(join(folder, 'in.jsonl'), lines.join('\r\n'));
    const { status, stderr } = await cli('import', 'in.jsonl');
    expect(status).toBe(1);
    expect(stderr.trimEnd().split('\n')).toEqual([
      'Skipped line 2: longer than the limit of 8 MB.',
      'Skipped line 3: nests deeper than 1000 levels.',
      ...(kind === 'firestore' ? [expect.stringMatching(/^Skipped line 4: .*1 MiB/)] : []),
    ]);
    expect((await messages()).map(({ id }) => id).sort()).toEqual(
      kind === 'firestore' ? ['a', 'b'] : ['a', 'b', 'large'],
    );
  });
});

test('a search finds words beside a stack of accents, and enqueue refuses a payload that holds itself', async () => {
  const { queue, json } = await setUp('sqlite');
  const payload = { message: 'Café', note: `a${'\u0301\u0316\u05b0'.repeat(140_000)}` };
  const { id } = await queue.enqueue({ type: 'contact', payload });
  expect(await json('list', '--search', 'cafe')).toMatchObject([{ id }]);
  payload.note = payload;
  await expect(queue.enqueue({ type: 'contact', payload })).rejects.toMatchObject({
    code: 'INVALID_MESSAGE',
  });
});

test('the manual states each limit', () => {
  const page = readFileSync(`${ROOT}docs/reference/limits.md`, 'utf8');
  const counts = [...Object.values(MAX_LEVELS), MAX_NAMES, MAX_VALUES, MAX_TEXT_UNITS, MAX_COMMAND_TEXT];
  const stated = [
    ...Object.values(MAX_BYTES).map(formatBytes),
    formatBytes(MAX_NOTES.bytes),
    ...[...counts, MAX_NOTES.characters, MAX_NOTES.count, MAX_NOTES.waiting].map((count) =>
      count.toLocaleString('en'),
    ),
  ];
  expect(stated.filter((limit) => !page.includes(` ${limit} `))).toEqual([]);
});
