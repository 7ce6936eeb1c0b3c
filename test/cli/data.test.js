import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { GeoPoint, Timestamp } from 'firebase-admin/firestore';
import { expect, test } from 'vitest';
import { csvRow, unmarked } from '../../src/operations/archive/csv.ts';
import { admit } from '../../src/queue/queue.ts';
import { withEveryState } from '../support/states.js';
import { jsonLines, onBothQueues, onFirestore, setUp } from '../support/world.js';

const linesOf = ({ stdout }) => jsonLines(stdout).sort((a, b) => a.id.localeCompare(b.id));
const restore = (world, input) => world.run(['import', '-'], { input });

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
    expect(next.slack.posts).toHaveLength(2);
    expect(next.slack.count('Later')).toBe(1);
    expect(next.slack.count('grid')).toBe(1);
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

  test('reads a time in any spelling that has one meaning', async () => {
    const world = await setUp(kind);
    const times = ['2026-12-25 04:13:39Z', '2026-12-25 05:13:39 +0100', '2026-12-25T04:13:39', '01/02/2026'];
    const lines = times.map((createdAt, id) =>
      JSON.stringify({ v: 1, id: `m${id}`, type: 'contact', payload: {}, read: true, createdAt }),
    );
    expect((await restore(world, lines.join('\n'))).stderr).toMatch(/^Skipped line 4: createdAt: not a time/);
    const at = Date.parse('2026-12-25T04:13:39Z');
    expect((await world.messages()).map(({ createdAt }) => createdAt)).toEqual([at, at, at]);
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
    expect(status).toBe(1);
    expect(stderr.match(/line \d+/g)).toEqual(['line 2', 'line 4', 'line 5']);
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

test('CSV keeps as text what a spreadsheet would take for a number', async () => {
  const world = await setUp('sqlite');
  const names = ['07700900123', '+44 7700 900123', '01234', '1e5', '12345678901234567890', 'Flat 3'];
  for (const name of names) await world.queue.enqueue({ type: 'contact', payload: { name, message: 'Hi' } });
  const rows = (await world.cli('export', '--format', 'csv')).stdout.trim().split('\r\n').slice(1);
  expect(rows.map((row) => row.split(',')[6]).sort()).toEqual(
    [...names.slice(0, -1).map((name) => `'${name}`), 'Flat 3'].sort(),
  );
});

test('whichever separator a spreadsheet takes, no cell of the CSV is a formula, and the text can be had back', () => {
  const pieces = fc.constantFrom(
    'x',
    '=1+1',
    '+1',
    '-1',
    '@a',
    '＝1',
    '7',
    ';',
    ',',
    '\t',
    '\n',
    '"',
    "'",
    ' ',
    '\u00a0',
  );
  const text = fc.array(pieces, { minLength: 1, maxLength: 8 }).map((some) => some.join(''));
  const options = { relax_quotes: true, relax_column_count: true, record_delimiter: ['\r\n', '\n'] };
  const property = fc.property(text, text, (a, b) => {
    const row = csvRow(['id', a, b]);
    expect(parse(row, options)[0].map(unmarked)).toEqual(['id', a, b]);
    for (const separator of [/[;\n]/, /[\t\n]/])
      expect(row.split(separator).filter((cell) => /^[\s"]*[=+\-@＝]/.test(cell))).toEqual([]);
    expect(parse(row, options)[0].filter((cell) => /^[ \u00a0]*[=+\-@＝]/.test(cell))).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 3000, examples: [['x;=1+1;', 'x\n=1+1']] });
});

onFirestore("an owner's own fields in a document", () => {
  test('are exported, and restored with their types, also by way of SQLite', async () => {
    const [old, between, next] = [await setUp('firestore'), await setUp('sqlite'), await setUp('firestore')];
    const own = {
      assignee: 'Ada',
      crm: { syncedAt: new Timestamp(1_800_000_000, 123_000), score: Number.NaN, $timestamp: 'mine' },
      place: new GeoPoint(51.5, -0.1),
      scan: Buffer.from([0, 255]),
    };
    const document = { type: 'contact', payload: { message: 'Hi' }, read: false, ...own };
    await old.firestore().doc('messages/a').set(document);
    await old.runOnce();
    await restore(between, (await old.cli('export')).stdout);
    await restore(next, (await between.cli('export')).stdout);
    expect((await next.firestore().doc('messages/a').get()).data()).toMatchObject({ ...own, read: true });
  });
});
