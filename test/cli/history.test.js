// `import FILE.csv --type T`. The files are written for these tests, in the shapes
// of the services that docs/guides/existing-forms.md names.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { stateOf } from '../../src/queue/message.ts';
import { admit } from '../../src/queue/queue.ts';
import { isToHandle } from '../../src/queue/search.ts';
import { featuresOf } from '../../src/spam/features.ts';
import { signalsOf } from '../../src/spam/signals.ts';
import { formTexts } from '../support/form-texts.js';
import { BIN, launch } from '../support/process.js';
import { onBothQueues, setUp } from '../support/world.js';

const fields = {
  name: { kind: 'text', max: 20, label: 'Your name' },
  email: { kind: 'email' },
  seats: { kind: 'number' },
  topics: { kind: 'choices', options: ['Sales', 'Support'] },
  message: { kind: 'text', required: true },
};
const SETTINGS = { types: { contact: { fields }, quote: { fields: { message: fields.message } } } };

async function withImport(kind, settings) {
  const world = await setUp(kind, { ...SETTINGS, ...settings });
  return Object.assign(world, {
    import(content, ...flags) {
      writeFileSync(join(world.folder, 'old.csv'), content);
      return world.cli('import', 'old.csv', '--type', 'contact', ...flags);
    },
    /** Each message as its time, its fields and its undeclared inputs. */
    async imported() {
      return (await world.messages()).map(({ createdAt, payload, extra = [] }) => [
        new Date(createdAt).toISOString(),
        payload,
        Object.fromEntries(extra.map(({ name, value }) => [name, value])),
      ]);
    },
  });
}

const AT = '2025-03-15T14:05:00.000Z';
const ZOE = { name: 'Zoë', email: 'zoe@example.com', message: 'Hi, there\nBye' };

test.each([
  [
    'Formspree',
    '_date,_replyto,message,name,_status\n2025-03-15T14:05:00.000000,zoe@example.com,"Hi, there\nBye",Zoë,sent\n',
    { _status: 'sent' },
  ],
  [
    'Formspree, with an id',
    'id,date,email,message,name\r\n7,2025-03-15T14:05:00,zoe@example.com,"Hi, there\r\nBye",Zoë\r\n',
    { id: '7' },
  ],
  [
    'Formspree, with words',
    'submitted,name,email,message\n2:05 PM - 15 Mar 2025,Zoë,zoe@example.com,"Hi, there\nBye"',
    {},
  ],
  [
    'Netlify Forms',
    `"name","email","message","Date","ip","user_agent","referrer","created_at"\n"Zoë","zoe@example.com","Hi, there\nBye","2025-04-01 10:00","192.0.2.1","","","${AT}"\n`,
    { Date: '2025-04-01 10:00', ip: '192.0.2.1' },
  ],
  [
    'Web3Forms',
    `Submitted At,Name,Email,Message,Use Case\n${AT},Zoë,zoe@example.com,"Hi, there\nBye",Shop\n`,
    { 'Use Case': 'Shop' },
  ],
  [
    'Google Forms',
    '"Zeitstempel","Your name:","E-Mail","Message",""\n"2025/03/15 3:05:00 PM MEZ","Zoë","zoe@example.com","Hi, there\nBye","x"',
    { 'Column 5': 'x' },
  ],
  [
    'a service with other words',
    'contact[name],Email,Message,Eingang\nZoë,zoe@example.com,"Hi, there\nBye",2025-03-15 09:05:00 -0500\n',
    {},
  ],
])('a file from %s is read', async (_, content, extra) => {
  const world = await withImport('sqlite');
  expect(await world.import(content)).toMatchObject({ status: 0 });
  expect(await world.imported()).toEqual([[AT, ZOE, extra]]);
});

const PLAIN = `created_at,name,email,message\n${AT},Zoë,zoe@example.com,"Hi, there\nBye"\n`;
const separatedBy = (separator) => PLAIN.replace(/,(?! there)/g, separator);

test.each([
  ['semicolons', separatedBy(';')],
  ['tabs and UTF-16', Buffer.from(`\ufeff${separatedBy('\t')}`, 'utf16le')],
  ['bars', separatedBy('|')],
  ['spaces after commas', separatedBy(', ')],
  ["Excel's sep line", `\ufeffsep=;\r\n${separatedBy(';')}`],
  ['Windows-1252', Buffer.from(PLAIN, 'latin1')],
  ['old Mac line ends', PLAIN.replaceAll('\n', '\r')],
  [
    'a title and empty rows',
    `Contact form,,,\nExported,2025-04-01,,\n,,,\n\n${PLAIN.replace('\n', '\n,,,\n')}\n\n`,
  ],
  ['its header twice', `${PLAIN}${PLAIN.split('\n')[0]}\n`],
])('a file with %s is the same file', async (_, content) => {
  const world = await withImport('sqlite');
  expect(await world.import(content)).toMatchObject({ status: 0 });
  expect(await world.imported()).toEqual([[AT, ZOE, {}]]);
  expect((await world.import(PLAIN)).stdout).toMatch(/^Imported 0 messages; 1 already there/);
});

onBothQueues('history', (kind) => {
  test('is handled, goes nowhere, and is not imported twice', async () => {
    const world = await withImport(kind);
    const rows = ['2025-01-20 10:00:05,Hi', '2025-01-20 10:00:05,Hi', '2025-01-21 10:00:05,Ho'];
    expect((await world.import(`Timestamp,message\n${rows.join('\n')}`)).stdout).toMatch(/^Imported 3 /);
    await world.runOnce();
    const messages = await world.messages();
    expect(messages.map(stateOf)).toEqual(['delivered', 'delivered', 'delivered']);
    expect(messages.some(isToHandle)).toBe(false);
    expect(world.slack.requests).toEqual([]);

    // A later export, which a spreadsheet has saved.
    const later =
      'Text;New;Timestamp\nHu;x;22.01.2025 10:00\nHo;;21.01.2025 10:00\nHi;;20.01.2025 10:00\nHi;;20.01.2025 10:00';
    expect((await world.import(later, '--zone', 'Asia/Tokyo')).stdout).toMatch(
      /^Imported 1 message; 3 already/,
    );
  });

  test('--spam teaches the filter, and a release delivers nothing', async () => {
    const world = await withImport(kind, { spam: { learn: true } });
    const [text, ...others] = formTexts('spam', 5);
    const rows = [text, ...others].map((each) => `${AT},"${each.replaceAll('"', '""')}"`);
    await world.import(`created_at,message\n${rows.join('\n')}`, '--spam');
    await admit(world.store, { type: 'contact', payload: { message: text }, via: 'relay' }, { id: 'new' });
    await world.runOnce();
    expect((await world.json('status')).spamReasons).toMatchObject({ marked: 5, copy: 1 });

    const [{ id }] = await world.messages();
    await world.cli('mark', 'not-spam', id);
    await world.runOnce();
    expect(await world.state(id)).toBe('delivered');
    expect(world.slack.requests.map(({ body }) => body.text)).toEqual([
      expect.stringContaining('has held 1 message'),
    ]);
  });

  test('that is past its time is warned of, and goes with the next run', async () => {
    const world = await withImport(kind, { keep: '30d' });
    await world.runOnce();
    expect((await world.import(PLAIN)).stderr).toMatch(/keep will have a postman delete 1 of them/);
    await world.runOnce();
    expect(await world.messages()).toEqual([]);
  });
});

test("the filter learns nothing from a service's own columns", async () => {
  const world = await withImport('sqlite');
  await world.import(
    `created_at,message,ip,user_agent,referrer\n${AT},Hi,192.0.2.1,Mozilla,https://site.example`,
  );
  const [message] = await world.messages();
  const type = world.config.types.get('contact');
  expect(message.extra).toHaveLength(3);
  expect(featuresOf(signalsOf(message, type))).toEqual(
    featuresOf(signalsOf({ payload: { message: 'Hi' } }, type)),
  );
});

test('a value is read as its field, and one that does not fit is kept beside it', async () => {
  const world = await withImport('sqlite');
  const long = 'A name that is far too long';
  await world.import(`created_at,name,email,seats,topics,spam
2025-01-01,${long},no address,many,Other,false
2025-01-02,5" nails,,"1,5",Sales;Support,,beyond
2025-01-03,,,3,"support, sales",
2025-01-04,,,,"[""Sales""]",true`);
  expect((await world.imported()).map(([, ...rest]) => rest)).toEqual([
    [{}, { name: long, email: 'no address', seats: 'many', topics: 'Other' }],
    [{ name: '5" nails', seats: 1.5, topics: ['Sales', 'Support'] }, { 'Column 7': 'beyond' }],
    [{ seats: 3, topics: ['Support', 'Sales'] }, {}],
    [{ topics: ['Sales'] }, {}],
  ]);
  expect(await world.store.count()).toMatchObject({ delivered: 3, spam: 1 });
});

test("Hookpost's own CSV comes back, a type at a time", async () => {
  const [old, next] = [await withImport('sqlite'), await withImport('sqlite')];
  const payload = { name: '=1+1', seats: -2, topics: ['Sales', 'Support'], message: "List:\n- a;=b\n'@c" };
  const extra = [
    { name: 'phone', value: '+44 20' },
    { name: 'note', value: 'One\n-two' },
  ];
  await admit(old.store, { type: 'contact', payload, extra, uid: 'u1', signedIn: true }, { id: 'a' });
  await admit(old.store, { type: 'contact', payload: { message: '007' } }, { id: '123', spam: true });
  await admit(old.store, { type: 'quote', payload: { message: 'Hi' } }, { id: 'c' });
  const { stdout } = await old.cli('export', '--format', 'csv');

  expect((await old.import(stdout)).stdout).toMatch(/^Imported 0 messages; 2 already there/);
  expect(await next.run(['import', '-', '--type', 'contact'], { input: stdout })).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('Left out: 1 row of other types'),
  });
  expect(await next.get('a')).toMatchObject({ payload, extra, uid: 'u1', signedIn: true });
  expect((await next.get('a')).createdAt).toBe((await old.get('a')).createdAt);
  expect((await next.get('123')).payload).toEqual({ message: '007' });
  expect(await next.state('123')).toBe('spam');
});

describe('the order of day and month', () => {
  const fileOf = (...dates) => `Timestamp,message\n${dates.map((date) => `${date},Hi`).join('\n')}`;

  test.each([
    [['01/02/2025', '13/02/2025'], [], '2025-02-01T00'],
    [['01/02/2025', '02/13/2025'], [], '2025-01-02T00'],
    [['01.02.2025'], [], '2025-02-01T00'],
    [['01/02/2025'], ['--day-first'], '2025-02-01T00'],
    [['01/02/2025 10:00'], ['--month-first', '--zone', 'America/New_York'], '2025-01-02T15'],
    [['01/02/2025', '13/02/2025', '02/14/2025'], ['--month-first'], '2025-01-02T00'],
  ])('of %j with %j is clear', async (dates, flags, first) => {
    const world = await withImport('sqlite');
    await world.import(fileOf(...dates), ...flags);
    const imported = await world.imported();
    expect(imported).toHaveLength(dates.length);
    expect(imported[0][0].slice(0, 13)).toEqual(first);
  });

  test.each([
    [
      ['02/02/2025', '01/02/2025'],
      [],
      /"01\/02\/2025" in row 3 are ambiguous. Add --day-first or --month-first/,
    ],
    [['01/02/2025', '13/02/2025', '02/14/2025'], [], /ambiguous, and the file has both/],
    [
      ['01/02/2025', '13/02/2025'],
      ['--month-first'],
      /--month-first cannot be right for "13\/02\/2025" in row 3/,
    ],
    [['2025/01/02 3:00:00 PM IST'], [], /time zone of .* in row 2 .*--zone/],
  ])('of %j with %j is asked for', async (dates, flags, error) => {
    const world = await withImport('sqlite');
    expect(await world.import(fileOf(...dates), ...flags)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(error),
    });
    expect(await world.messages()).toEqual([]);
  });
});

test('a dry run shows how each column is read, and creates no queue', async () => {
  const world = await withImport('sqlite');
  const env = { HOOKPOST_DB: join(world.folder, 'absent.db') };
  const input = 'Our form\nTimestamp;Your name;Phone\n13/01/2025 10:00;\x1b[2JAda;1\nTotal;1;\n';
  const { status, stdout, stderr } = await world.run(['import', '-', '--type', 'contact', '--dry-run'], {
    env,
    input,
  });
  expect(status).toBe(1);
  expect(existsSync(env.HOOKPOST_DB)).toBe(false);
  expect(stdout.split('\n').map((line) => line.split(/ {2,}/))).toEqual([
    ['Text in utf-8, separated by semicolons, with its header in row 2.'],
    [''],
    ['COLUMN', 'READ AS', 'EXAMPLE'],
    ['Timestamp', 'when it was sent (day-first)', '13/01/2025 10:00'],
    ['Your name', 'the field "name"', '\\u001b[2JAda'],
    ['Phone', 'an undeclared input', '1'],
    [''],
    ['Would import 1 message, from 2025-01-13 10:00:00 to 2025-01-13 10:00:00 UTC; 1 bad row.'],
    [''],
  ]);
  expect(stderr).toMatch(/Would skip row 4: "Total" is not a date.\n.*read as UTC/);
});

test('bad rows are named, up to twenty, and the rest is imported', async () => {
  const world = await withImport('sqlite');
  const bad = [',Hi', '2999-01-01,Hi', `${AT},${'x'.repeat(1_000_000)}`, ...Array(30).fill('soon,Hi')];
  const { status, stdout, stderr } = await world.import(`created_at,message\n${AT},Hi\n${bad.join('\n')}`);
  expect(status).toBe(1);
  expect(stdout).toBe('Imported 1 message; 0 already there; 33 bad rows.\n');
  expect(stderr.match(/Skipped/g)).toHaveLength(20);
  expect(stderr).toMatch(/row 3: it has no date.\n.*row 4: .* in the future.\n.*row 5: it is larger than/);
});

test('another code page is asked for, and then read', async () => {
  const world = await withImport('sqlite');
  const content = Buffer.from(`created_at,message\n${AT},\xcf\xf0\xe8\xe2\xe5\xf2`, 'latin1');
  expect(await world.import(content)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--encoding'),
  });
  await world.import(content, '--encoding', 'cp1251');
  expect(await world.imported()).toEqual([[AT, { message: 'Привет' }, {}]]);
});

test.each([
  [
    'a CSV without --type',
    `created_at,message\n${`${AT},"a\nb"\n`.repeat(200)}`,
    [],
    /name the type .* --type contact/,
  ],
  ['a list in JSON', JSON.stringify([{ a: 1 }, { a: 2 }], null, 2), [], /is JSON that .* as CSV/],
  ["another program's JSON Lines", '{"a":1}\n'.repeat(200), [], /is JSON that/],
  ['a workbook', 'PK\x03\x04...', ['--type', 'contact'], /ZIP archive or a workbook/],
  ['a backup', 'SQLite format 3\0...', [], /To restore a backup/],
  ['an export with --dry-run', '{"v":1}\n', ['--dry-run'], /flags are for a CSV/],
  ['an empty file', '', ['--type', 'contact'], /is empty/],
  ['a letter', 'Dear Ada\nThanks\n', ['--type', 'contact'], /not a table/],
  ['an unknown type', PLAIN, ['--type', 'nope'], /no type "nope"/],
  [
    'a file with only birthdays',
    'name,birthday\nAda,1990-01-31\n',
    ['--type', 'contact'],
    /--date-column.*name, birthday/,
  ],
  [
    'a file with two columns of times',
    `From,To\nn/a,${AT}\n${AT},${AT}\n`,
    ['--type', 'contact'],
    /--date-column.*From, To/,
  ],
  ['a wrong --date-column', PLAIN, ['--type', 'contact', '--date-column', 'When'], /no column "When"/],
  [
    'a file that is cut short',
    `${PLAIN}${AT},Bo,,"Hi`,
    ['--type', 'contact'],
    /Row 3 .* quote is not closed/,
  ],
  [
    'a lost quote',
    `${PLAIN}${AT},Bo,,"Hi\n${AT},Cy,,"Ho"\n`,
    ['--type', 'contact'],
    /Row 3 .* quote is not closed/,
  ],
])('%s gets one line that says what to do', async (_, input, flags, error) => {
  const world = await withImport('sqlite');
  const { status, stdout, stderr } = await world.run(['import', '-', ...flags], { input });
  expect(status).toBe(2);
  expect(stdout).toBe('');
  expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(error)]);
  expect(await world.messages()).toEqual([]);
});

test('--date-column names the column that is not guessed', async () => {
  const world = await withImport('sqlite');
  await world.import('message,Day\nHi,2025-01-31\n', '--date-column', 'day');
  expect(await world.imported()).toEqual([['2025-01-31T00:00:00.000Z', { message: 'Hi' }, {}]]);
});

test('100,000 rows are imported in a heap that is smaller than their file', {
  tags: ['long'],
  timeout: 600_000,
}, async () => {
  const world = await withImport('sqlite');
  const text = 'Some words. '.repeat(60);
  const rows = Array.from(
    { length: 100_000 },
    (_, row) => `${new Date(1.6e12 + row * 1000).toISOString()},${row} ${text}`,
  );
  writeFileSync(join(world.folder, 'old.csv'), `created_at,message\n${rows.join('\n')}`);
  const command = [
    process.execPath,
    '--max-old-space-size=64',
    BIN,
    'import',
    'old.csv',
    '--type',
    'contact',
  ];
  expect(await launch(command, { cwd: world.folder, env: world.env }).done).toMatchObject({ status: 0 });
  expect((await world.store.count()).delivered).toBe(100_000);
});
