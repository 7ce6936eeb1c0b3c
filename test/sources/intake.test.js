// What becomes of a request to /in/:type.
import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openQueue } from '../../src/index.ts';
import { createClient } from '../../src/relay/browser/index.ts';
import { browserScript, scriptSettings } from '../../src/relay/browser-script.ts';
import { mergeIndexes } from '../../src/relay/rules/indexes.ts';
import { MAX_BYTES } from '../../src/support/units/limits.ts';
import { alertsTo, opsOf } from '../support/alerts.js';
import { STATUS } from '../support/firestore-proxy.js';
import { post } from '../support/relay.js';
import { handTo, OTHER_SECRET, SECRET, setUpSource, signedBy, sourceOf } from '../support/senders.js';
import { emulators, eventually, onBothQueues, onFirestore } from '../support/world.js';

const SECOND = 1000;
const DAY = 86_400 * SECOND;

const withAlerts = (slack) => ({
  destinations: { support: { url: slack.url('support'), rate: 0 }, ops: opsOf(slack) },
  postman: { alertTo: 'ops' },
});

/** Moves this process's time on, until the test ends. */
function letPass(ms) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + ms, shouldAdvanceTime: true });
  onTestFinished(() => vi.useRealTimers());
}

async function refusalsOf(world) {
  return (await world.json('status')).refused.map(({ lastAt: _, ...line }) => line);
}

onBothQueues('a signed event', (kind) => {
  test('that reaches two servers at once, and again days later, is one message and one post', async () => {
    const world = await setUpSource(kind, 'stripe');
    const queue = await openQueue(world.config);
    world.defer(() => queue.close());
    const relays = [world.relay(), world.relay({ queue })];
    const signed = await signedBy('stripe', { id: 'evt_1', event: { pending_webhooks: 2 } });
    const replies = await Promise.all([...relays, ...relays].map((relay) => handTo(relay, signed)));
    await world.runOnce();

    letPass(3 * DAY);
    const later = await signedBy('stripe', { id: 'evt_1', event: { pending_webhooks: 1 } });
    replies.push(await handTo(world.relay(), later));
    vi.useRealTimers();
    await world.runOnce();
    expect(replies.map(({ status }) => status)).toEqual([202, 202, 202, 202, 202]);
    expect(await world.messages()).toMatchObject([{ eventJson: signed.body }]);
    expect(world.slack.posts).toHaveLength(1);
  });

  test('may be as large as the limit, of any shape, and arrives', async () => {
    const fields = { text: { kind: 'text', max: 100_000 }, last: { kind: 'text' }, deep: { kind: 'text' } };
    const world = await setUpSource(kind, 'github', { fields });
    const awkward = `"deep":${'[{"":'.repeat(20_000)}[[1]]${'}]'.repeat(20_000)},"__name__":1,"${'k'.repeat(2000)}":"\\ud83d"`;
    const start = `{${awkward},"last":"End","text":"`;
    const room = MAX_BYTES.event - start.length - 2;
    const body = `${start}${'\\"'.repeat(1000).padEnd(room, 'x')}"}`;
    expect(Buffer.byteLength(body)).toBe(MAX_BYTES.event);

    const stored = await world.storedEvent({ body });
    expect(stored.eventJson === body).toBe(true);
    expect(stored.payload).toEqual({ last: 'End' });
    expect(await world.runOnce()).toMatchObject({ delivered: 1 });
    expect((await world.cli('show', stored.id, '--json')).stdout.includes(body)).toBe(true);
    expect(await world.signAndPost({ body: `${body} ` })).toMatchObject({ status: 413 });
  });

  test('with a wrong secret is counted, and a run of them raises one alert', async () => {
    const world = await setUpSource(kind, 'github', { to: ['support'] }, withAlerts);
    const wrong = await signedBy('github', { secret: OTHER_SECRET });
    /** Each run has a server of its own, as under a host that starts one for each request. */
    async function run(count) {
      const relay = world.relay();
      for (let sent = 0; sent < count; sent++) await handTo(relay, wrong);
      await relay.close();
      await world.runOnce();
      return alertsTo(world.slack);
    }
    expect(await run(2)).toEqual([]);
    const alert = { event: 'refused', type: 'shop', cause: 'BAD_SIGNATURE', count: 3 };
    expect(await run(1)).toEqual([alert]);
    expect(await run(50)).toEqual([alert]);
    expect((await world.cli('status')).stdout).toMatch(/53 × BAD_SIGNATURE for shop[\s\S]*source\.secret/);
  });
});

test('without an id, an equal body is a repeat for a minute, on any server', async () => {
  const world = await setUpSource('sqlite', 'hex');
  const signed = await signedBy('hex', { id: '', body: '{"backup":"done"}' });
  const send = async () => (await (await handTo(world.relay(), signed)).json()).id;
  const [first, ...others] = await Promise.all([send(), send()]);
  letPass(20 * SECOND);
  expect([...others, await send()]).toEqual([first, first]);
  // No browser can write such an id first.
  expect(first).toContain('~');

  await world.storedEvent({ id: '', body: '{"backup":"failed"}' });
  letPass(61 * SECOND);
  expect(await send()).not.toBe(first);
  expect(await world.total()).toBe(3);
});

test('an id that is not signed hides no other event, and equal events with two ids are two', async () => {
  const world = await setUpSource(
    'sqlite',
    'github',
    {},
    { types: { other: { source: sourceOf('github') } } },
  );
  await world.storedEvent({ id: 'a', body: '{"n":1}' });
  await world.storedEvent({ id: 'a', body: '{"n":2}' });
  await world.storedEvent({ id: 'b', body: '{"n":1}' });
  await handTo(world.relay(), await signedBy('github', { id: 'a', body: '{"n":1}' }), 'other');
  expect(await world.total()).toBe(4);
});

test('a repeat is one also after the fields have changed', async () => {
  const world = await setUpSource('sqlite', 'github');
  const signed = await signedBy('github');
  await world.postEvent(signed);
  await world.configure({
    types: { shop: { source: sourceOf('github'), fields: { id: { kind: 'text' } } } },
  });
  expect(await handTo(world.relay(), signed)).toMatchObject({ status: 202 });
  expect(await world.total()).toBe(1);
});

test('`events` chooses kinds, actions and beginnings, and the others are counted', async () => {
  const events = ['push', 'release.published', 'pull_request*'];
  const world = await setUpSource('sqlite', 'github', { source: { events } });
  const statusOf = async (kind, action) => (await world.signAndPost({ kind, event: { action } })).status;
  expect({
    push: await statusOf('push'),
    published: await statusOf('release', 'published'),
    review: await statusOf('pull_request_review', 'submitted'),
    unnamed: await statusOf(''),
    created: await statusOf('release', 'created'),
    pushed: await statusOf('pushed'),
  }).toEqual({ push: 202, published: 202, review: 202, unnamed: 202, created: 200, pushed: 200 });
  expect(await world.signAndPost({ kind: 'star', secret: OTHER_SECRET })).toMatchObject({ status: 401 });
  expect(await world.total()).toBe(4);
  await statusOf('pushed');
  await eventually(async () =>
    expect(await refusalsOf(world)).toMatchObject([
      { code: 'BAD_SIGNATURE', count: 1 },
      { kind: 'pushed', count: 2 },
      { kind: 'release', count: 1 },
    ]),
  );
  expect((await world.cli('status')).stdout).toMatch(/Ignored +1 × EVENT_IGNORED for shop, kind "release"/);
});

test("GitHub's ping is answered and counted, and its form is read as its JSON", async () => {
  const world = await setUpSource('sqlite', 'github');
  expect(await world.signAndPost({ kind: 'ping' })).toMatchObject({ status: 200, json: { ignored: true } });
  const payload = JSON.stringify({ text: 'a+b & é%'.repeat(60_000) });
  const body = String(new URLSearchParams({ payload }));
  expect(body.length).toBeGreaterThan(MAX_BYTES.event);
  await world.storedEvent({ body, headers: { 'content-type': 'application/x-www-form-urlencoded' } });
  expect((await world.messages()).map(({ eventJson }) => eventJson === payload)).toEqual([true]);
  await eventually(async () =>
    expect(await refusalsOf(world)).toEqual([
      { type: 'shop', code: 'EVENT_IGNORED', kind: 'ping', count: 1 },
    ]),
  );
});

test.each([
  ['application/x-www-form-urlencoded', 'a=1&b=x+y&a=2', { a: ['1', '2'], b: 'x y' }],
  ['application/x-www-form-urlencoded', '{"a":"1+1"}', { a: '1+1' }],
  ['application/xml', '<order id="1"/>', '<order id="1"/>'],
  ['application/json', '{"cut":', '{"cut":'],
  ['application/json', '[1,2]', [1, 2]],
  ['application/json', 'null', null],
  ['text/plain', '', ''],
])('a signed %s of %j is kept and posted', async (type, body, event) => {
  const world = await setUpSource('sqlite', 'shopify');
  const stored = await world.storedEvent({ body, headers: { 'content-type': type } });
  expect(JSON.parse(stored.eventJson)).toEqual(event);
  expect(await world.runOnce()).toMatchObject({ delivered: 1 });
});

test('one that is too large gets its 413 before it has been sent, and the owner is told', async () => {
  const world = await setUpSource('sqlite', 'github', { to: ['support'] }, (slack) => ({
    ...withAlerts(slack),
    postman: { alertTo: 'support' },
  }));
  await world.work();
  const socket = connect(new URL(world.url).port, '127.0.0.1');
  onTestFinished(() => socket.destroy());
  socket.write('POST /in/shop HTTP/1.1\r\nHost: x\r\nContent-Length: 25000000\r\n\r\n{');
  expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 413/);
  await eventually(() =>
    expect(world.slack.posts[0].text).toMatch(/refused 1 shop event \(EVENT_TOO_LARGE\)[\s\S]*not stored/),
  );
});

test('bad signatures that go on are told of again the next day', async () => {
  const world = await setUpSource('sqlite', 'stripe', { to: ['support'] }, withAlerts);
  for (const pause of [0, DAY / 2, DAY]) {
    letPass(pause);
    const relay = world.relay();
    for (const _ of [1, 2, 3]) await handTo(relay, await signedBy('stripe', { at: Date.now() - DAY }));
    await relay.close();
    await world.runOnce();
  }
  expect(alertsTo(world.slack)).toMatchObject([
    { cause: 'OLD_SIGNATURE', count: 3 },
    { cause: 'OLD_SIGNATURE', count: 9 },
  ]);
});

test('it is no spam, has no limit by address, and nobody is reminded of it', async () => {
  const settings = {
    relay: { perIpPerMinute: 1 },
    spam: { block: ['casino'], maxLinks: 0, learn: true },
    inbox: { remindAfter: '1ms' },
  };
  const world = await setUpSource('sqlite', 'github', {}, settings);
  const event = { _gotcha: 'filled', text: 'casino https://a.example' };
  for (const _ of [1, 2, 3]) await world.storedEvent({ event });
  await world.runOnce();
  await world.runOnce();
  await world.counted({ delivered: 3 });
  expect(world.slack.posts).toHaveLength(3);
});

test('a wrong address or method is named', async () => {
  const world = await setUpSource('sqlite', 'github', {}, { types: { contact: {} } });
  const { body, headers } = await signedBy('github');
  for (const type of ['contact', 'shoop'])
    expect(await post(`${world.url}/in/${type}`, body, headers)).toMatchObject({
      status: 404,
      code: 'SOURCE_NOT_FOUND',
    });
  expect(await fetch(`${world.url}/in/shop`)).toMatchObject({ status: 405 });
  expect(await post(`${world.url}/f/shop`, body, headers)).toMatchObject({
    status: 401,
    json: { error: 'This type takes signed events, at /in/shop.' },
  });
  expect(await post(`${world.url}/hook/shop/${SECRET}`, { text: 'Hi' })).toMatchObject({ status: 404 });
  expect(await world.total()).toBe(0);
});

onFirestore('on Firestore', () => {
  test('no visitor can write the type, even under rules from before it had a source', async () => {
    const world = await setUpSource('firestore', 'github', {}, { types: { contact: {} } });
    const { config } = world;
    expect(browserScript(config)).not.toMatch(/shop|whsec/);
    expect(mergeIndexes(config)).toContain('eventJson');

    await world.configure({ types: { shop: {}, contact: {} }, relay: { throttle: 0 } });
    const way = { projectId: world.env.FIREBASE_PROJECT_ID, apiKey: 'k', emulators };
    const visitor = createClient({ ...scriptSettings(world.config), ...way });
    await world.loadRules();
    await visitor.send('shop', { note: 'Forged' });

    world.config = { ...config, relay: world.config.relay };
    await world.loadRules();
    await expect(visitor.send('shop', { note: 'Forged again' })).rejects.toThrow();
    await visitor.send('contact', { note: 'Honest' });
    expect(await world.runOnce()).toMatchObject({ delivered: 1, failed: 1 });
    expect(world.slack.count('Forged')).toBe(0);
  });

  test('an event costs one write, a flood of bad signatures next to nothing, and an outage gives 503', async () => {
    const world = await setUpSource('firestore', 'github', { to: ['support'] }, withAlerts);
    const proxy = await world.proxy();
    const relay = world.relay({ queue: proxy.queue });
    await handTo(relay, await signedBy('github'));
    expect(proxy.take()).toEqual({ reads: 0, writes: 1 });

    const wrong = await signedBy('github', { secret: OTHER_SECRET });
    for (let sent = 0; sent < 1000; sent++) await handTo(relay, wrong);
    await relay.close();
    const { reads, writes } = proxy.take();
    expect(reads + writes).toBeLessThanOrEqual(7);

    const signed = await signedBy('github');
    proxy.fault = () => ({ code: STATUS.RESOURCE_EXHAUSTED });
    expect(await handTo(relay, signed)).toMatchObject({ status: 503 });
    proxy.fault = undefined;
    expect(await handTo(relay, signed)).toMatchObject({ status: 202 });
    expect(await world.total()).toBe(2);
  });

  test("an owner's own field named eventJson stays theirs", async () => {
    const world = await setUpSource('firestore', 'github');
    const own = { eventJson: 'Summer fair', event: 'Fair' };
    await world
      .firestore()
      .doc('messages/theirs')
      .set({ type: 'shop', payload: {}, read: false, ...own });
    const shown = await world.json('show', 'theirs');
    expect(shown.own).toEqual(own);
    expect(shown).not.toHaveProperty('event');
  });
});

test('an event that cannot be stored gets a 503', async () => {
  const world = await setUpSource('sqlite', 'github');
  await world.queue.close();
  for (const id of ['a', ''])
    expect(await world.signAndPost({ id })).toMatchObject({ status: 503, code: 'UNAVAILABLE' });
});
