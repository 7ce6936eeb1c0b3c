import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { fakeClock, setUp } from '../support/world.js';

const SECRET = `whsec_${btoa('a key that only this test knows')}`;
const one = (describe) => (slack) => ({ destinations: { out: { rate: 0, ...describe(slack) } } });
const discord = one((slack) => ({ kind: 'discord', url: `${slack.discordUrl('out')}?thread_id=7` }));
const webhook = one((slack) => ({ kind: 'webhook', url: slack.plainUrl('out'), secret: SECRET }));
const stateOfOut = async (world) => (await world.json('status')).destinations[0].state;

test('discord gets embeds, waits for them to be saved, and obeys a fractional retry_after', async () => {
  const { slack, sendMany, runOnce } = await setUp('sqlite', discord);
  const [clock, times] = [fakeClock(), []];
  slack.reply = () => times.push(clock.now()) === 1 && { status: 429, body: { retry_after: 2.5 } };
  await sendMany(12);
  expect(await runOnce({ clock })).toEqual({ delivered: 12, failed: 0, faults: 0 });
  expect(times[1] - times[0]).toBeGreaterThanOrEqual(2500);
  const sent = slack.posts.map(({ url, body }) => ({
    query: url.search,
    embeds: body.embeds.length,
    mentions: body.allowed_mentions,
  }));
  expect(sent).toEqual([
    { query: '?thread_id=7&wait=true', embeds: 10, mentions: { parse: [] } },
    { query: '?thread_id=7&wait=true', embeds: 2, mentions: { parse: [] } },
  ]);
});

test.each([10015, 50027])("discord's code %i holds the messages", async (code) => {
  const world = await setUp('sqlite', discord);
  world.slack.reply = () => ({ status: 400, body: { code } });
  await world.send('Hello');
  await world.runOnce();
  expect(await stateOfOut(world)).toBe('held');
});

test('webhook posts each message as signed JSON, under one id across retries', async () => {
  const { slack, sendMany, work, counted } = await setUp('sqlite', webhook);
  slack.reply = () => slack.requests.length === 1 && { status: 500 };
  const ids = await sendMany(6);
  await work();
  await counted({ delivered: 6 });
  const verified = slack.requests.map(({ raw, headers }) => new Webhook(SECRET).verify(raw, headers));
  expect(verified[0]).toEqual({
    id: ids[0],
    type: 'contact',
    createdAt: expect.stringMatching(/^20.*Z$/),
    payload: { message: 'Text ' },
  });
  expect(slack.requests.map(({ headers }) => headers['webhook-id']).sort()).toEqual([ids[0], ...ids]);
});

test.each([
  [{ status: 410 }, 'held', 'pending'],
  [{ status: 301 }, 'held', 'pending'],
  [{ status: 422 }, 'ok', 'failed'],
  [
    { status: 429, headers: { 'retry-after': new Date(Date.now() + 3_600_000).toUTCString() } },
    'rate-limited',
    'pending',
  ],
])('a webhook that answers %j is %s, and the message %s', async (reply, destination, message) => {
  const world = await setUp('sqlite', webhook);
  world.slack.reply = () => reply;
  const id = await world.send('Hello');
  await world.runOnce();
  expect(await stateOfOut(world)).toEqual(destination);
  expect(await world.state(id)).toEqual(message);
});

test.each([
  [(slack) => ({ url: `${slack.origin}/triggers/T0/1/s3cret` }), /Workflow Builder/],
  [() => ({ url: '${NOT_SET}' }), /NOT_SET, which is not set/],
  [() => ({ kind: 'handler' }), /handlers: \{ out \}/],
  [() => ({ kind: 'custom:sms' }), /kinds: \{ sms \}/],
])('destination %# is refused at start, and only by commands that deliver', async (describe, message) => {
  const { cli, slack } = await setUp('sqlite', one(describe));
  expect((await cli('send', 'contact', '--field', 'message=Hi')).status).toBe(0);
  const { status, stderr } = await cli('postman', '--once');
  expect(status).toBe(2);
  expect(stderr).toMatch(message);
  expect(slack.requests).toEqual([]);
  expect(stderr).not.toContain('s3cret');
});

test("a program's own kind and handler get retries, timeouts and outcomes like any other", async () => {
  const { send, work, counted, get, logs } = await setUp('sqlite', {
    destinations: {
      sms: { kind: 'custom:sms', url: 'https://sms.example/1', rate: 0 },
      crm: { kind: 'handler', rate: 0 },
    },
    types: { contact: { to: ['sms', 'crm'], fields: { message: { kind: 'text' } } } },
    postman: { timeout: '100ms' },
  });
  const calls = [];
  const moods = [
    ({ payload }) => Promise.reject(new Error(`Cannot save ${payload.message}`)),
    () => new Promise(() => {}),
    () => {},
  ];
  await work({
    kinds: {
      sms: (_, { destination }) => calls.push(destination.url) && { result: 'refused', reason: 'too long' },
    },
    handlers: { crm: (message) => moods.shift()(message) },
  });
  const id = await send('private words');
  await counted({ failed: 1 });
  const { to, history } = (await get(id)).hookpost;
  expect(calls).toMatchObject(['https://sms.example/1']);
  expect(to).toMatchObject({ sms: { state: 'failed', reason: 'too long' }, crm: { state: 'delivered' } });
  expect(history.filter(({ destination }) => destination === 'crm').map(({ reason }) => reason)).toEqual([
    expect.stringContaining('Cannot save'),
    'timeout',
    undefined,
  ]);
  expect(JSON.stringify(logs)).not.toContain('private');
});

async function afterReturning(value) {
  const world = await setUp('sqlite', {
    destinations: { crm: { kind: 'handler', rate: 0 } },
    postman: { retry: { first: '1m' } },
  });
  const id = await world.send('Hello');
  await world.runOnce({ handlers: { crm: () => value } });
  const { state, history } = (await world.get(id)).hookpost;
  return { state, ...history[0], logged: JSON.stringify(world.logs) };
}

test.each([
  ['a Response of 500', new Response('private', { status: 500 }), 'unavailable', 'HTTP 500'],
  ['a Response of 401', new Response(null, { status: 401 }), 'held', 'HTTP 401'],
  ['a redirect', Response.redirect('https://example.com/'), 'held', 'HTTP 302'],
  ["undici's 502", { statusCode: 502, headers: {} }, 'unavailable', 'HTTP 502'],
  ["axios's 429", { status: 429, headers: { 'retry-after': '600' } }, 'rate-limited', 'HTTP 429'],
  ['a failed result', { result: 'failed' }, 'unavailable', '"failed"'],
  ['a misspelled result', { result: 'rate_limited' }, 'unavailable', '"rate_limited"'],
  ['ok: false', { ok: false, error: 'private' }, 'unavailable', 'ok: false'],
  ['success: false', { success: false }, 'unavailable', 'success: false'],
  ['an error in place of data', { data: null, error: { message: 'private' } }, 'unavailable', 'an error'],
  ['an Error', new TypeError('private'), 'unavailable', 'TypeError'],
])('a handler that returns %s has not delivered', async (_, value, result, reason) => {
  const { logged, ...attempt } = await afterReturning(value);
  expect(attempt).toMatchObject({ state: 'pending', result, reason: expect.stringContaining(reason) });
  expect(logged).not.toContain('private');
});

test.each([
  ['a Response of 201', new Response(null, { status: 201 })],
  ["another library's result", { result: 'created' }],
  ['data without an error', { data: { id: 1 }, error: null }],
  ["a stored row with a visitor's words", { id: 7, status: 'failed', error: 'It crashes' }],
  ["what a stream's write gives", false],
  ['a count', 0],
])('a handler that returns %s has delivered', async (_, value) => {
  expect(await afterReturning(value)).toMatchObject({ state: 'delivered', result: 'accepted' });
});
