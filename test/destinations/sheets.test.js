import { generateKeyPairSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { attach, pdf, setUpFiles } from '../support/files.js';
import { startHttp } from '../support/http.js';
import { fakeClock, setUp, tempFolder } from '../support/world.js';
import { SERVICES } from './stand-ins/index.js';
import { ACCOUNT, keyFile, SPREADSHEET } from './stand-ins/sheets.js';

const FIELDS = {
  name: { kind: 'text' },
  seats: { kind: 'number' },
  agree: { kind: 'boolean' },
  message: { kind: 'text', max: 100_000 },
};
const OWN = ['id', 'createdAt', 'type'];

async function setUpSheet(own, env) {
  const service = await SERVICES.sheets.start();
  const settings = (fields = FIELDS) => ({
    destinations: { sheet: { ...service.settings, rate: 0, ...own } },
    types: { contact: { fields } },
  });
  const world = await setUp('sqlite', settings(), env);
  const clock = fakeClock();
  const tab = () => service.state.tabs.at(-1);
  return {
    service,
    world,
    tab,
    declare: (fields) => world.configure(settings(fields)),
    async deliver(payload) {
      const id = payload && (await world.send('', { payload }));
      clock.advance(3_600_000);
      await world.runOnce({ clock });
      return id;
    },
    /** The rows under the header, by their headings. */
    records() {
      const [header, ...rows] = tab().rows;
      const named = (row) => header.map((heading, index) => [heading, row[index]]);
      return rows.map((row) => Object.fromEntries(named(row).filter(([, value]) => value !== undefined)));
    },
    reason: async () => (await world.json('status')).destinations[0].reason,
  };
}

test('a message is a row under a header, in which numbers are numbers and text is text', async () => {
  const { world, tab, deliver } = await setUpSheet();
  const id = await deliver({
    name: '=HYPERLINK("https://evil.example")',
    seats: 3,
    agree: false,
    message: '007',
  });
  const createdAt = new Date((await world.get(id)).createdAt).toISOString();
  expect(tab().rows).toEqual([
    [...OWN, 'name', 'seats', 'agree', 'message'],
    [id, createdAt, 'contact', '=HYPERLINK("https://evil.example")', 3, false, '007'],
  ]);
});

test('the owner may move, add and respell columns, and leave rows and columns empty', async () => {
  const { tab, deliver, records } = await setUpSheet();
  const header = [
    undefined,
    'Message',
    'Paid',
    'Created at',
    undefined,
    'NAME',
    'ID',
    'type',
    'seats',
    'agree',
  ];
  tab().rows = [
    header,
    [undefined, 'Old', 'yes'],
    [],
    [undefined, undefined, undefined, undefined, undefined, 'Bob'],
  ];
  const id = await deliver({ name: 'Ada', message: 'Hello' });
  expect(tab().rows[0]).toEqual(header);
  expect(records()[3]).toEqual({
    ID: id,
    NAME: 'Ada',
    Message: 'Hello',
    type: 'contact',
    'Created at': expect.any(String),
  });
});

test('a new field extends the header, also past the end of the grid and beside notes that have no heading', async () => {
  const { tab, deliver, declare, records } = await setUpSheet();
  await deliver({ name: 'Ada' });
  tab().rows[1][7] = 'A note';
  await declare({ ...FIELDS, phone: { kind: 'tel' } });
  await deliver({ phone: '+1 555 0100' });
  expect(records().map(({ phone }) => phone)).toEqual([undefined, '+1 555 0100']);

  tab().columnCount = 8;
  await declare(
    Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`f${index}`, { kind: 'text' }])),
  );
  await deliver({ f29: 'Last' });
  expect(records()[2].f29).toBe('Last');
});

test("a visitor's own inputs add one column at most, and reach none of the owner's", async () => {
  const { world, tab, deliver, records } = await setUpSheet();
  tab().rows = [['Paid']];
  const body = new URLSearchParams({ name: 'Eve', Paid: 'yes', id: 'x', a: '1', b: '2' });
  await world.relay().fetch(new Request('http://127.0.0.1/f/contact', { method: 'POST', body }));
  await deliver();
  expect(tab().rows[0]).toEqual(['Paid', ...OWN, ...Object.keys(FIELDS), 'other']);
  expect(records()[0]).not.toHaveProperty('Paid');
  expect(records()[0].other).toBe('Paid: yes\nId: x\nA: 1\nB: 2');
});

test('fields that are named as its own columns, or alike, get their own', async () => {
  const { deliver, declare, records } = await setUpSheet();
  await declare({
    ID: { kind: 'text' },
    type: { kind: 'text' },
    a_b: { kind: 'text' },
    ab: { kind: 'text' },
  });
  const ids = [await deliver({ ID: '7', type: 'flat', a_b: '1', ab: '2' }), await deliver({ ab: '3' })];
  expect(records()).toMatchObject([
    { id: ids[0], type: 'contact', 'payload.ID': '7', 'payload.type': 'flat', a_b: '1', ab: '2' },
    { id: ids[1], ab: '3' },
  ]);
});

test('a text that is too long for a cell goes on in the next column', async () => {
  const { deliver, records } = await setUpSheet();
  const message = '👩 word '.repeat(12_000);
  await deliver({ message });
  expect(records()[0].message + records()[0]['message (2)']).toBe(message);
});

test("a file's cell has its name and its link", async () => {
  const service = await SERVICES.sheets.start();
  const world = await setUpFiles('sqlite', { destinations: { sheet: service.settings } });
  await world.uploaded([attach('cv', 'cv.pdf', pdf())]);
  await world.runOnce();
  const [header, row] = service.state.tabs[0].rows;
  expect(row[header.indexOf('cv')]).toMatch(/^cv\.pdf \(2 KB\)\nhttps:.*\/files\//);
  expect(header).not.toContain('other');
});

test.each([1, 7])(
  'a retry after a lost reply adds no second row to %i, however long the sheet',
  async (count) => {
    const { service, world, tab, deliver, records } = await setUpSheet();
    const old = Array.from({ length: 5000 }, (_, index) => [...Array(27), `an-older-message-${index}`]);
    Object.assign(tab(), { columnCount: 28, rows: [[...Array(27).fill('Notes'), 'id'], ...old] });
    const ids = await world.sendMany(count);
    service.loses = () => service.shown.length === 1;
    await deliver();
    service.loses = undefined;
    await world.counted({ pending: count });
    ids.push(await deliver({ name: 'Later' }));
    await world.counted({ delivered: count + 1 });
    expect(
      records()
        .slice(5000)
        .map(({ id }) => id),
    ).toEqual(ids);
  },
);

test('a post reads three times and writes once, and a postman signs in once', async () => {
  const { service, world, deliver } = await setUpSheet();
  await deliver({ name: 'Ada' });
  service.requests.length = 0;
  await world.sendMany(2);
  await deliver();
  const post = ['GET', 'GET', 'GET', 'POST'];
  expect(service.requests.map(({ method, url }) => (url.pathname === '/token' ? 'sign-in' : method))).toEqual(
    ['sign-in', ...post, ...post],
  );
});

test('a tab is made if it does not exist, whatever its name', async () => {
  const { service, deliver } = await setUpSheet({ tab: "Ada's leads / 100%!" });
  await deliver({ name: 'Ada' });
  await deliver({ name: 'Bob' });
  expect(service.state.tabs.map(({ title, rows }) => ({ title, rows: rows.length }))).toEqual([
    { title: 'Sheet1', rows: 0 },
    { title: "Ada's leads / 100%!", rows: 3 },
  ]);
});

test.each([undefined, 'viewer'])(
  'shared as %s, it says whom to share it with, and loses nothing',
  async (role) => {
    const { service, world, deliver, records, reason } = await setUpSheet();
    expect((await world.cli('doctor')).stdout).toContain(`must be shared with ${ACCOUNT} as an editor`);
    service.state.role = role;
    await deliver({ name: 'Ada' });
    expect(await reason()).toContain(`share the spreadsheet with ${ACCOUNT} as an editor`);
    service.state.role = 'editor';
    await deliver();
    expect(records()).toMatchObject([{ name: 'Ada' }]);
  },
);

test('doctor --send-test adds a row that says what it is', async () => {
  const { world, records } = await setUpSheet();
  expect((await world.cli('doctor', '--send-test')).stdout).toMatch(/ok +destination sheet +accepted/);
  expect(records()).toMatchObject([
    { type: 'hookpost.test', name: expect.stringContaining('hookpost doctor') },
  ]);
});

const withKey = (private_key) => JSON.stringify({ ...JSON.parse(keyFile()), private_key });

test('a key that Google refuses, or that is damaged, holds the messages and is named', async () => {
  const other = generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey.export({
    type: 'pkcs8',
    format: 'pem',
  });
  for (const [key, words] of [
    [other, /Google refuses the service account's key/],
    ['-----BEGIN PRIVATE KEY-----\ns3cret', /key cannot be read/],
  ]) {
    const { world, deliver, reason } = await setUpSheet({ key: withKey(key) });
    await deliver({ name: 'Ada' });
    expect(await reason()).toMatch(words);
    expect(JSON.stringify(world.logs)).not.toContain('s3cret');
  }
});

test('a sign-in that gets no reply is a passing fault', async () => {
  const { service, world, deliver } = await setUpSheet();
  service.loses = () => true;
  const id = await deliver({ name: 'Ada' });
  expect((await world.get(id)).hookpost.history[0]).toMatchObject({ result: 'unavailable' });
  service.loses = undefined;
  await deliver();
  expect(await world.state(id)).toBe('delivered');
});

test.each(['FIREBASE_SERVICE_ACCOUNT', 'GOOGLE_APPLICATION_CREDENTIALS'])(
  'without a key it uses %s',
  async (name) => {
    const file = join(tempFolder(), 'key.json');
    writeFileSync(file, keyFile());
    const { world, deliver, records } = await setUpSheet(
      { key: undefined },
      { [name]: name.startsWith('F') ? btoa(keyFile()) : file },
    );
    await deliver({ name: 'Ada' });
    expect(records()).toHaveLength(1);
    expect((await world.cli('doctor')).stdout).toContain(ACCOUNT);
  },
);

test('a key file that is missing holds the messages', async () => {
  const env = { GOOGLE_APPLICATION_CREDENTIALS: join(tempFolder(), 'gone.json') };
  const { world, deliver, reason } = await setUpSheet({ key: undefined }, env);
  await deliver({ name: 'Ada' });
  expect(await reason()).toContain('key cannot be read (ENOENT)');
  expect((await world.cli('doctor')).stdout).toMatch(/FAIL +destination sheet/);
});

test("on Google Cloud it uses the service's own account", async () => {
  const metadata = await startHttp(({ url }) => ({
    headers: { 'metadata-flavor': 'Google' },
    body: url.pathname.endsWith('/token')
      ? { access_token: SERVICES.sheets.secret, expires_in: 3599 }
      : 'site',
  }));
  onTestFinished(metadata.close);
  const env = {
    K_SERVICE: 'postman',
    GCE_METADATA_HOST: new URL(metadata.origin).host,
    GCLOUD_PROJECT: 'site',
    HOME: tempFolder(),
  };
  const { world, records } = await setUpSheet({ key: undefined }, env);
  await world.send('Hello');
  expect((await world.start(['postman', '--once']).done).status).toBe(0);
  expect(records()).toMatchObject([{ message: 'Hello' }]);
});

const sheetOf = (own) =>
  parseConfig(JSON.stringify({ destinations: { sheet: { kind: 'sheets', ...own } } }), {}).destinations.get(
    'sheet',
  );

test("it takes a spreadsheet's address, and without an account only delivering stops", () => {
  expect(
    sheetOf({ spreadsheet: `https://docs.google.com/spreadsheets/u/1/d/${SPREADSHEET}/edit?gid=0#gid=0` }),
  ).toMatchObject({
    spreadsheet: SPREADSHEET,
    url: 'https://sheets.googleapis.com',
    unset: ['FIREBASE_SERVICE_ACCOUNT'],
  });
});

test.each([
  [{}, /spreadsheet is missing/],
  [{ spreadsheet: 'My leads' }, /spreadsheet must be the spreadsheet's address/],
  [{ spreadsheet: 'https://docs.google.com/spreadsheets/d/e/2PACX-1v/pubhtml' }, /spreadsheet must be/],
  [{ spreadsheet: 'a', key: 'AIzas3cret' }, /key must be the contents of a service account key file/],
])('the settings %j are refused', (own, message) => {
  expect(() => sheetOf(own)).toThrow(message);
  expect(() => sheetOf(own)).not.toThrow(/s3cret/);
});
