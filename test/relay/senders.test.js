import { expect, test } from 'vitest';
import { post, setUpRelay } from '../support/relay.js';
import { CONTACT } from '../support/types.js';
import { AUTH_PROJECT, listening, onBothQueues, onFirestore, setUp, signUp } from '../support/world.js';

const types = {
  contact: CONTACT,
  other: CONTACT,
  member: { ...CONTACT, senders: 'signed-in' },
  alert: { ...CONTACT, senders: 'server' },
  slack: { raw: true },
};
const HI = { message: 'Hi' };
const ENV = { HOOKPOST_API_KEY: 'server-key' };
const bearer = (token) => ({ authorization: `Bearer ${token}` });
const SERVER = bearer('server-key');

test('a server type takes the API key and nothing else', async () => {
  const world = await setUpRelay('sqlite', { types }, ENV);
  for (const headers of [{}, bearer('server-ke'), bearer('server-keyy'), { authorization: 'server-key' }]) {
    expect((await world.post('alert', HI, headers)).status).toBe(401);
    expect((await world.post('slack', { text: '<!channel>' }, headers)).status).toBe(401);
  }
  expect(await world.total()).toBe(0);
  expect(await world.stored('alert', HI, SERVER)).toMatchObject({ via: 'server' });
  const body = { text: 'Deployed', attachments: [{ color: 'good', fields: [{ title: 'a', value: 'b' }] }] };
  expect((await world.stored('slack', body, SERVER)).payload).toEqual(body);
});

test('with no API key set, server types are closed', async () => {
  const world = await setUpRelay('sqlite', { types }, { HOOKPOST_API_KEY: '' });
  for (const token of ['', 'undefined'])
    expect((await world.post('alert', HI, bearer(token))).status).toBe(401);
});

onFirestore('Firebase users', () => {
  const setUpUsers = (relay) =>
    setUpRelay(
      'firestore',
      { types, relay, queue: { collection: `m${Math.random().toString(36).slice(2)}` } },
      { FIREBASE_PROJECT_ID: AUTH_PROJECT },
    );

  test('a signed-in type takes a real account, and neither an anonymous one nor none', async () => {
    const world = await setUpUsers();
    const [user, anonymous] = [await signUp(), await signUp({ anonymous: true })];
    expect((await world.post('member', HI)).status).toBe(401);
    expect((await world.post('member', HI, bearer(anonymous.token))).status).toBe(403);
    expect((await world.post('alert', HI, bearer(user.token))).status).toBe(401);
    expect(await world.stored('member', HI, bearer(user.token))).toMatchObject({
      uid: user.uid,
      signedIn: true,
    });
    expect(await world.stored('contact', HI, bearer(anonymous.token))).not.toHaveProperty('signedIn');
  });

  test('a bad token is a 401 even where anyone may send', async () => {
    const world = await setUpUsers();
    const [head, claims] = (await signUp()).token.split('.');
    const edited = (changes) => {
      const json = JSON.stringify({ ...JSON.parse(Buffer.from(claims, 'base64url')), ...changes });
      return `${head}.${Buffer.from(json).toString('base64url')}.`;
    };
    for (const token of ['nonsense', 'a.b.c', edited({ exp: 1 }), edited({ aud: 'demo-other' })])
      expect((await world.post('contact', HI, bearer(token))).status).toBe(401);
    expect(await world.total()).toBe(0);
  });

  test('are throttled, but may repeat a message; and a key is theirs alone', async () => {
    const world = await setUpUsers({ throttle: '1h' });
    const [one, two] = [bearer((await signUp()).token), bearer((await signUp()).token)];
    const key = { 'idempotency-key': 'k' };
    const { id } = await world.stored('contact', HI, { ...one, ...key });
    expect((await world.stored('contact', HI, { ...one, ...key })).id).toBe(id);
    expect((await world.post('contact', { message: 'More' }, one)).status).toBe(429);
    expect((await world.stored('contact', HI, { ...two, ...key })).id).not.toBe(id);
  });
});

onBothQueues('an Idempotency-Key', (kind) => {
  const key = { 'idempotency-key': 'order 17' };

  test('gives one message when requests race, and a 422 for other content', async () => {
    const world = await setUpRelay(kind, { types }, ENV);
    const replies = await Promise.all(Array.from({ length: 8 }, () => world.post('contact', HI, key)));
    expect(replies.map(({ status }) => status)).toEqual(Array(8).fill(202));
    expect(new Set(replies.map(({ json }) => json.id)).size).toBe(1);
    for (const other of [{ message: 'Bye' }, { ...HI, phone: '1' }])
      expect(await world.post('contact', other, key)).toMatchObject({
        status: 422,
        code: 'IDEMPOTENCY_KEY_REUSED',
      });
    expect(await world.total()).toBe(1);
    await world.stored('other', HI, key);
    await world.stored('contact', HI, { ...key, ...SERVER });
    expect(await world.total()).toBe(3);
  });

  test('holds across a restart, and after delivery', async () => {
    const world = await setUp(kind);
    const ids = [];
    for (const _ of ['before', 'after']) {
      const server = await listening(world.start(['serve']));
      ids.push((await post(`${server.url}/f/contact`, HI, key)).json.id);
      await world.counted({ pending: 0, delivered: 1 });
      expect((await server.stop()).status).toBe(0);
    }
    expect(ids[1]).toEqual(ids[0]);
    expect(world.slack.posts).toHaveLength(1);
  });
});
