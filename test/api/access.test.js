import { expect, onTestFinished, test, vi } from 'vitest';
import { cursorOf } from '../../src/api/requests.ts';
import { ROUTES } from '../../src/api/routes.ts';
import { parseConfig } from '../../src/config/load.ts';
import { clientOf, keyOf, setUpApi, withKeys } from '../support/api.js';
import { hostInbox, insertAll, messageWith, signIn } from '../support/inbox.js';
import { post } from '../support/relay.js';
import { onBothQueues, setUp } from '../support/world.js';

const NOON = Date.parse('2026-01-10T12:00:00Z');
const SENDING_KEY = 'a-key-that-only-sends-messages';

/** For each route, requests that would show or change the message `theirs`. */
const REQUESTS = {
  listMessages: [
    ...['', 'type=order', 'q=cake', 'q=theirs', 'state=delivered', 'limit=1'],
    `cursor=${cursorOf({ id: 'theirs', createdAt: NOON + 1 })}`,
  ].map((query) => [`/messages?${query}`]),
  getMessage: [['/messages/theirs']],
  markMessage: [['/messages/theirs', { mark: 'spam' }]],
  deleteMessage: [['/messages/theirs']],
};

onBothQueues('a key', (kind) => {
  test("gets the same answers whether or not another client's message exists", async () => {
    const world = await setUpApi(kind);
    await insertAll(world, [messageWith('delivered', { id: 'own', createdAt: NOON })]);
    async function answers() {
      const all = [];
      for (const { name, method } of ROUTES)
        for (const request of REQUESTS[name]) {
          const { status, text } = await world.call('crm', method.toUpperCase(), ...request);
          all.push({ name, request, status, text });
        }
      return all;
    }
    const alone = await answers();
    const theirs = { id: 'theirs', type: 'order', payload: { message: 'A cake' }, createdAt: NOON + 1 };
    await insertAll(world, [messageWith('delivered', theirs)]);
    expect(await answers()).toEqual(alone);
    expect(alone.slice(-3).map(({ status }) => status)).toEqual([404, 404, 404]);
    expect(await world.call('all', 'GET', '/messages/theirs')).toMatchObject({
      json: { state: 'delivered' },
    });
  });
});

test('a reader who writes gets 403, whatever the message and the body', async () => {
  const world = await setUpApi('sqlite');
  await world.send('Hi', { id: 'own' });
  for (const request of [
    ['PATCH', '/messages/own', { mark: 'handled' }],
    ['PATCH', '/messages/none', 'nonsense'],
    ['DELETE', '/messages/own'],
  ])
    expect(await world.call('report', ...request)).toMatchObject({ status: 403, code: 'FORBIDDEN' });
  expect((await world.call('report', 'GET', '/messages/own')).json).not.toHaveProperty('mark');
});

test("only a member's key opens it: no cookie, no sending key, and no page of another site", async () => {
  const world = await setUpApi('sqlite', { relay: { origins: ['*'] } }, { HOOKPOST_API_KEY: SENDING_KEY });
  const { cookie } = await signIn(await (await hostInbox(world)).link());
  for (const headers of [
    {},
    { cookie },
    { authorization: `Bearer ${SENDING_KEY}` },
    { authorization: keyOf('all') },
  ])
    for (const { method, path } of ROUTES) {
      const reply = await world.call(undefined, method.toUpperCase(), path.slice(4), undefined, headers);
      expect(reply).toMatchObject({ status: 401, code: 'UNAUTHORIZED' });
    }

  for (const method of ['GET', 'OPTIONS']) {
    const { headers } = await world.call('all', method, '/messages', undefined, {
      origin: 'https://site.example',
    });
    expect([...headers.keys()].filter((name) => /^access-control|cookie/.test(name))).toEqual([]);
    expect(headers.get('cache-control')).toBe('no-store');
  }
});

test('ten wrong keys stop a network for a minute, except for a key that has worked from it', async () => {
  const world = await setUpApi('sqlite', { relay: { trustProxy: 1 } });
  const ask = (member, from = '2001:db8::1') =>
    world.call(member, 'GET', '/messages', undefined, { 'x-forwarded-for': from });
  expect(await ask('crm')).toMatchObject({ status: 200 });
  for (let guess = 0; guess < 10; guess++)
    expect(await ask(`guess${guess}`, `2001:db8::${guess}`)).toMatchObject({ status: 401 });

  const stopped = await ask('another-guess');
  expect(stopped).toMatchObject({ status: 429, code: 'RATE_LIMITED' });
  expect(Number(stopped.headers.get('retry-after'))).toBeGreaterThan(0);
  expect(await ask('all'), 'a lucky guess').toMatchObject({ status: 429 });
  expect(await ask('crm'), 'a key that has worked').toMatchObject({ status: 200 });
  expect(await ask('all', '203.0.113.7'), 'another network').toMatchObject({ status: 200 });

  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 60_000 });
  onTestFinished(() => vi.useRealTimers());
  expect(await ask('all'), 'a minute later').toMatchObject({ status: 200 });
});

test.each([
  [{ a: { key: 's3cret'.padEnd(23, 'x') } }, /members\.a\.key must have at least 24 characters/],
  [{ a: { key: 's3cret with spaces in the middle' } }, /members\.a\.key must be the key alone/],
  [{ a: { key: '$THE_NAME_OF_A_LONG_VARIABLE' } }, /members\.a\.key needs braces/],
  [
    { a: { key: keyOf('s3cret') }, b: { key: keyOf('s3cret') } },
    /members\.b\.key is the same as the key of a/,
  ],
  [{ a: { key: SENDING_KEY } }, /members\.a\.key is the same as HOOKPOST_API_KEY/],
])('the members %j are refused', (members, message) => {
  const parse = () => parseConfig(JSON.stringify({ inbox: { members } }), { HOOKPOST_API_KEY: SENDING_KEY });
  expect(parse).toThrow(message);
  expect(parse).not.toThrow(/s3cret|only-sends/);
});

test("serve has the API only when a member has a key, and that key sends nothing as a server's", async () => {
  const world = await setUp('sqlite', { inbox: { members: { ana: { email: 'ana@example.com' } } } });
  const without = await world.serve('--no-postman');
  for (const path of ['messages', 'openapi.json'])
    expect(await fetch(`${without.url}/api/${path}`)).toMatchObject({ status: 404 });
  await without.stop();

  await world.configure(
    withKeys({ relay: { url: 'https://site.example/api' }, types: { own: { senders: 'server' } } }),
  );
  const { url } = await world.serve('--no-postman');
  const { id } = (await post(`${url}/api/f/contact`, { message: 'Hi' })).json;
  for (const base of [url, `${url}/api`])
    expect(await (await clientOf(base))('crm', 'GET', '/messages')).toMatchObject({ ids: [id] });
  const headers = { authorization: `Bearer ${keyOf('all')}` };
  expect(await post(`${url}/f/own`, { message: 'Hi' }, headers)).toMatchObject({ status: 401 });
});
