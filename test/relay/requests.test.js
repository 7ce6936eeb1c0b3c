// Requests as browsers and proxies send them.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { AS_PAGE, multipart, post, setUpRelay } from '../support/relay.js';
import { onBothQueues } from '../support/world.js';

const SITE = 'https://shop.example';
const HI = 'message=Hi';
const cors = ({ status, headers }) => ({ status, allows: headers.get('access-control-allow-origin') });

describe('origins', () => {
  test('a pattern stands for subdomains, in posts and in redirects', async () => {
    const world = await setUpRelay('sqlite', { relay: { origins: 'https://*.shop.example' } });
    for (const origin of ['https://www.shop.example', 'https://a.b.shop.example'])
      expect(cors(await world.post('contact', HI, { origin }))).toEqual({ status: 202, allows: origin });
    const others = [
      SITE,
      'https://evilshop.example',
      'http://a.shop.example',
      'https://a.shop.example:8443',
      'https://a.shop.example.evil.example',
    ];
    for (const origin of others) {
      expect(cors(await world.post('contact', HI, { origin }))).toEqual({ status: 403, allows: null });
      expect((await world.post('contact', `${HI}&_next=${origin}/`)).json.next).toBe(`${world.url}/thanks`);
    }
    expect((await world.post('contact', `${HI}&_next=https://a.shop.example/`)).json.next).toBe(
      'https://a.shop.example/',
    );
  });

  test.each(['https://*.com', 'https://a.*.example', 'https://*shop.example', '*.shop.example'])(
    '%s is no pattern',
    (origin) => {
      expect(() => parseConfig(JSON.stringify({ relay: { origins: origin } }), {})).toThrow(
        'https://*.example.com',
      );
    },
  );

  test('null passes for form encodings alone, with no CORS, and redirects to listed sites only', async () => {
    const world = await setUpRelay('sqlite', { relay: { origins: SITE } });
    const hidden = { origin: 'null', 'sec-fetch-site': 'cross-site' };
    for (const body of [HI, multipart([['message', 'Hi']])])
      expect(cors(await world.post('contact', body, hidden))).toEqual({ status: 202, allows: null });
    for (const body of [{ message: 'Hi' }, '{"message":"Hi"}'])
      expect(cors(await world.post('contact', body, hidden))).toEqual({ status: 403, allows: null });
    expect(cors(await fetch(`${world.url}/f/contact`, { method: 'OPTIONS', headers: hidden }))).toEqual({
      status: 403,
      allows: null,
    });
    const nextOf = async (page) => (await world.post('contact', `${HI}&redirect=${page}`, hidden)).json.next;
    expect(await nextOf(`${SITE}/a`)).toBe(`${SITE}/a`);
    expect(await nextOf('https://evil.example/')).toBe(`${world.url}/thanks`);
  });
});

describe('the page after a form', () => {
  const locationOf = async (url, body, headers) =>
    new URL((await post(url, body, { ...AS_PAGE, ...headers })).headers.get('location'), url).href;

  test("is the one that it names, or else the type's", async () => {
    const contact = { next: 'https://elsewhere.example/merci', fields: { redirect_to: { kind: 'text' } } };
    const world = await setUpRelay('sqlite', { types: { contact }, relay: { origins: SITE } });
    const after = (more) => locationOf(`${world.url}/f/contact`, `${HI}&${more}`, { origin: SITE });
    for (const name of ['_next', 'redirect', 'redirectTo'])
      expect(await after(`${name}=/a`)).toBe(`${SITE}/a`);
    for (const more of ['', 'redirect=true', 'redirect_to=/a', '_next=https://evil.example'])
      expect(await after(more)).toBe(contact.next);
  });

  test.each(['//f/contact', '/f/contact/', '/f//contact', '/p/1/f/contact'])(
    'is found from %s',
    async (path) => {
      const world = await setUpRelay('sqlite');
      const page = await fetch(await locationOf(world.url + path, HI));
      expect(await page.text()).toContain('Thank you');
    },
  );

  test('is under relay.url, whose site may post, and whose path a proxy may keep or strip', async () => {
    const world = await setUpRelay('sqlite', { relay: { url: `${SITE}/forms/` } });
    for (const path of ['/f/contact', '/forms/f/contact'])
      expect(await locationOf(world.url + path, HI, { origin: SITE })).toBe(`${SITE}/forms/thanks`);
    expect((await world.post('contact', HI)).json.next).toBe(`${SITE}/forms/thanks`);
    expect(await (await fetch(`${world.url}/forms/thanks`)).text()).toContain(`href="${SITE}/"`);
  });

  test('links to the listed site that the visitor came from, and to no other', async () => {
    const world = await setUpRelay('sqlite', { relay: { origins: [SITE, 'https://blog.example'] } });
    const linkOn = async (url) => /href="(.*?)"/.exec(await (await fetch(url)).text())[1];
    const thanks = await locationOf(`${world.url}/f/contact`, HI, { origin: 'https://blog.example' });
    expect(await linkOn(thanks)).toBe('https://blog.example/');
    expect(await linkOn(`${world.url}/thanks?site=https://evil.example`)).toBe(`${SITE}/`);
  });
});

test("a site that is not listed gets its text back, and no button that would pass for the relay's own page", async () => {
  const world = await setUpRelay('sqlite');
  const { status, text } = await world.post('contact', 'message=Keep+me', { ...AS_PAGE, origin: SITE });
  expect(status).toBe(403);
  expect(text).toContain('Keep me');
  expect(/<button|later/.test(text)).toBe(false);
});

test("a JSON reply has success and message, in the type's words", async () => {
  const words = { success: 'Merci !', invalid: 'Vérifiez.', REQUIRED_FIELD_EMPTY: 'Requis.' };
  const world = await setUpRelay('sqlite', {
    types: { contact: { words, fields: { message: { kind: 'text', required: true } } } },
  });
  expect((await world.post('contact', HI)).json).toMatchObject({ success: true, message: 'Merci !' });
  expect((await world.post('contact', {})).json).toEqual({
    ok: false,
    success: false,
    error: 'message is required',
    message: 'Vérifiez. Requis.',
    errors: [{ field: 'message', code: 'REQUIRED_FIELD_MISSING', message: 'Requis.' }],
  });
});

test('the body may be as large as the fields need, unless maxBody is set', async () => {
  const types = { contact: { fields: { message: { kind: 'text', max: 50_000 } } } };
  const world = await setUpRelay('sqlite', { types });
  for (const letter of ['ж', '字']) {
    const message = letter.repeat(50_000);
    expect((await world.stored('contact', new URLSearchParams({ message }))).payload).toEqual({ message });
  }
  const fromOldPage = `_charset_=windows-1252&message=${'%26%2323383%3B'.repeat(50_000)}`;
  expect((await world.stored('contact', fromOldPage)).payload.message).toBe('字'.repeat(50_000));
  const capped = await setUpRelay('sqlite', { types, relay: { maxBody: 2048 } });
  expect((await capped.post('contact', `message=${'x'.repeat(3000)}`)).status).toBe(413);
});

const sender =
  (relay) =>
  (body, { ip = '192.0.2.1', ...headers } = {}) => {
    const request = {
      method: 'POST',
      body: new URLSearchParams(body),
      headers: { ...AS_PAGE, ...headers },
    };
    return relay.fetch(new Request('http://relay.example/f/contact', request), { ip });
  };

onBothQueues('a form that is sent twice', (kind) => {
  test('is one message, also when two processes get it', async () => {
    const world = await setUpRelay(kind);
    const [one, other] = [sender(world.relay()), sender(world.relay())];
    const replies = [...(await Promise.all([one(HI), one(HI)])), await other(HI)];
    expect(replies.map(({ status }) => status)).toEqual([303, 303, 303]);
    expect(await world.total()).toBe(1);
  });

  test('is two from another address, with other text, from a server and from a JSON caller', async () => {
    const world = await setUpRelay(kind, {}, { HOOKPOST_API_KEY: 'key' });
    const send = sender(world.relay());
    const [server, json] = [{ authorization: 'Bearer key' }, { accept: 'application/json' }];
    for (const more of [
      {},
      { ip: '192.0.2.2' },
      { 'x-forwarded-for': '192.0.2.3' },
      server,
      server,
      json,
      json,
    ])
      await send(HI, more);
    await send(`${HI}&phone=1`);
    expect(await world.total()).toBe(8);
  });
});

test('a form that is sent twice is one for ten seconds, wherever on the clock they lie', async () => {
  const world = await setUpRelay('sqlite');
  const send = sender(world.relay());
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  const totals = [];
  for (const seconds of [9, 11, 18.9, 19.1, 21]) {
    vi.setSystemTime(1_900_000_000_000 + seconds * 1000);
    await send(HI);
    totals.push(await world.total());
  }
  expect(totals).toEqual([1, 1, 1, 2, 2]);
});
