import { Validator } from '@seriousme/openapi-schema-validator';
import { expect, test } from 'vitest';
import { cursorOf } from '../../src/api/requests.ts';
import { sendMessage } from '../../src/operations/messages/send.ts';
import { track } from '../../src/queue/message.ts';
import { hostApi, setUpApi } from '../support/api.js';
import { APPLY, PUBLIC_URL, pdf } from '../support/files.js';
import { insertAll, messageWith } from '../support/inbox.js';
import { handTo, signedBy, sourceOf } from '../support/senders.js';
import { onBothQueues, onFirestore } from '../support/world.js';

const NOON = Date.parse('2026-01-10T12:00:00Z');
const DAY = 86_400_000;
const FATES = ['delivered', 'handled', 'pending', 'failed', 'spam'];

const oneOfEachFate = () =>
  FATES.map((id, index) =>
    messageWith(id, { id, createdAt: NOON + index * DAY, payload: { message: `About ${id}` } }),
  );

/** It has every part that a message's record can have. */
function withEverything() {
  const own = { uid: 'u1', signedIn: true, extra: [{ name: 'a', value: 'b' }], own: { team: 'red' } };
  const message = messageWith('failed', { id: 'a?b #&é', createdAt: NOON, ...own });
  const click = { by: 'member:ana', name: 'ana', at: NOON };
  const writer = { name: 'Ana', address: 'ana@example.com' };
  const reply = { to: 'v@example.com', writer, state: 'sent', sentAt: NOON, reason: 'late' };
  const notes = [{ ...click, id: 'n', text: 'Called', reply }];
  return track(message, { released: click, retried: click, notes, route: '1: x', unverified: 'timeout' });
}

onBothQueues('the API', (kind) => {
  test('gives each message as `show --json` has it, and as openapi.json says', async () => {
    const types = { apply: APPLY, shop: { source: sourceOf('shopify') } };
    const world = await setUpApi(kind, { types, relay: { url: PUBLIC_URL } });
    await insertAll(world, [...oneOfEachFate(), withEverything()]);
    const attach = [{ field: 'cv', name: 'cv.pdf', chunks: [pdf()] }];
    await sendMessage(world.config, world.store, 'apply', [['name', 'Ada']], { attach, id: 'filed' });
    await handTo(world.relay(), await signedBy('shopify', { body: '{"id": 820982911946154508}' }));

    const { json, text } = await world.call('all', 'GET', '/messages');
    expect(json).toEqual({ messages: expect.toSatisfy((messages) => messages.length === 8) });
    expect(text).toContain('"event":{"id":820982911946154508}');
    // A link says when it was made.
    const timeless = (view) => JSON.stringify(view).replace(/(?<=\/files\/\w{32})[\w-]+/, '');
    for (const listed of json.messages) {
      const one = await world.call('all', 'GET', `/messages/${encodeURIComponent(listed.id)}`);
      expect(timeless(one.json)).toBe(timeless(await world.json('show', listed.id)));
      expect(timeless(listed)).toBe(timeless(one.json));
    }
    const [{ url }] = json.messages.find(({ id }) => id === 'filed').files;
    const file = await world.relay().fetch(new Request(url));
    expect(Buffer.from(await file.arrayBuffer())).toEqual(pdf());
  });

  test('narrows a list by type, state, words and time', async () => {
    const world = await setUpApi(kind);
    await insertAll(world, [
      ...oneOfEachFate(),
      messageWith('handled', { id: 'cake', type: 'order', createdAt: 5 }),
    ]);
    const lists = {
      '': ['spam', 'failed', 'pending', 'handled', 'delivered', 'cake'],
      'type=order&cursor=&q=': ['cake'],
      'type=other': [],
      'state=delivered&type=contact': ['handled', 'delivered'],
      'state=pending': ['pending'],
      'state=to-handle': ['failed', 'pending', 'delivered'],
      'q=ABOUT+fail': ['failed'],
      'type=order&from=0000-01-01&to=9999-12-31': ['cake'],
      'state=to-handle&from=0000-01-01&to=0001-01-01': [],
      [`type=order&cursor=${cursorOf({ id: 'a/b', createdAt: 10 ** 15 - 1 })}`]: ['cake'],
      [`cursor=${cursorOf({ id: 'gone', createdAt: 1 - 10 ** 15 })}`]: [],
      'from=2026-01-11&to=2026-01-12': ['pending', 'handled'],
      'from=2026-01-11T13:00:00%2B01:00&to=2026-01-12T12:00:00Z': ['handled'],
    };
    for (const [query, ids] of Object.entries(lists))
      expect((await world.call('all', 'GET', `/messages?${query}`)).ids, query).toEqual(ids);
  });

  test('has pages that neither skip nor repeat while messages arrive and go', async () => {
    const world = await setUpApi(kind);
    const ids = Array.from({ length: 30 }, (_, index) => `m&${String(index).padStart(2, '0')}`);
    // Four have each millisecond.
    await insertAll(
      world,
      ids.map((id, index) => messageWith('delivered', { id, createdAt: NOON + (index >> 2) })),
    );
    const seen = [];
    for (let cursor = ''; cursor !== undefined; ) {
      const page = await world.call('crm', 'GET', `/messages?limit=7&cursor=${cursor}`);
      seen.push(...page.ids);
      cursor = page.json.next;
      await world.send('New');
      await world.call('crm', 'DELETE', `/messages/${encodeURIComponent(page.ids[0])}`);
    }
    expect(seen).toEqual(ids.toReversed());
  });

  test("marks and deletes in the member's name", async () => {
    const world = await setUpApi(kind);
    await insertAll(world, oneOfEachFate());
    const mark = (id, word) => world.call('crm', 'PATCH', `/messages/${id}`, { mark: word });
    expect(await mark('delivered', 'handled')).toMatchObject({
      status: 200,
      json: { id: 'delivered', mark: { as: 'handled', by: 'member:crm' } },
    });
    expect((await mark('handled', 'not-handled')).json).not.toHaveProperty('mark');
    expect((await mark('pending', 'spam')).json).toMatchObject({ state: 'spam' });
    expect((await mark('spam', 'handled')).json).toMatchObject({ state: 'spam' });
    expect((await mark('spam', 'not-spam')).json).toMatchObject({ state: 'pending' });
    await world.runOnce();
    expect(world.slack.posts).toMatchObject([{ text: expect.stringContaining('About spam') }]);

    expect(await world.call('crm', 'DELETE', '/messages/failed')).toMatchObject({ status: 204 });
    expect(await world.get('failed')).toBeUndefined();
    expect(await world.call('crm', 'DELETE', '/messages/failed')).toMatchObject({ status: 404 });
  });
});

onFirestore('on Firestore', () => {
  test('a page costs about a read for each message, and a search stops and says where to go on', async () => {
    const world = await setUpApi('firestore');
    const message = (_, at) =>
      messageWith('delivered', {
        id: `m${at}`,
        createdAt: NOON + at,
        payload: { message: at ? 'Hay' : 'Needle' },
      });
    await insertAll(world, Array.from({ length: 360 }, message));
    const proxy = await world.proxy();
    const { call } = await hostApi(world, { queue: proxy.queue });
    await call('crm', 'GET', '/messages?limit=20');
    expect(proxy.take()).toEqual({ reads: 23, writes: 0 });

    const first = await call('crm', 'GET', '/messages?q=needle');
    expect(first.ids).toEqual([]);
    expect(await call('crm', 'GET', `/messages?q=needle&cursor=${first.json.next}`)).toMatchObject({
      ids: ['m0'],
    });
  });
});

test.each([
  ['GET', '/messages?state=new', undefined, /^state must be one of: pending, /],
  ['GET', '/messages?limit=0', undefined, /^limit must be a whole number from 1 to 200\.$/],
  ['GET', '/messages?limit=1.5', undefined, /^limit must be a whole number/],
  ['GET', '/messages?limit=many', undefined, /^limit must be a whole number/],
  ['GET', '/messages?limit=201', undefined, /^limit must be a whole number/],
  ['GET', '/messages?from=2026-02-30', undefined, /^from must be a day such as [^;]*$/],
  ['GET', '/messages?from=2026-02-02&to=2026-02-01', undefined, /^from is later than to/],
  ['GET', '/messages?cursor=2', undefined, /^cursor must be an earlier page's next/],
  ['GET', '/messages?typ=order', undefined, /^"typ" is not among: type, state/],
  ['GET', '/messages?type=a&type=b', undefined, /^"type" is given twice/],
  ['PATCH', '/messages/a', { mark: 'done' }, /^mark must be one of: spam, not-spam, handled, not-handled/],
  ['PATCH', '/messages/a', { mark: 'spam', payload: {} }, /^"payload" is not among: mark/],
  ['PATCH', '/messages/a', 'mark=spam', /^The body must be a JSON object/],
  ['PATCH', '/messages/a', ' '.repeat(20_000), /^The body is larger than 16 KB/],
])('%s %s is refused with its cause, case %#', async (method, path, body, error) => {
  const world = await setUpApi('sqlite');
  await world.send('Hi', { id: 'a' });
  expect(await world.call('crm', method, path, body)).toMatchObject({
    status: 400,
    code: 'INVALID_ARGUMENT',
    json: { ok: false, error: expect.stringMatching(error) },
  });
  expect(await world.state('a')).toBe('pending');
});

test('another method, another path and a queue that is down each have their error', async () => {
  const world = await setUpApi('sqlite');
  const posted = await world.call('crm', 'POST', '/messages/a', {});
  expect(posted).toMatchObject({ status: 405, code: 'METHOD_NOT_ALLOWED' });
  expect(posted.headers.get('allow')).toBe('GET, PATCH, DELETE');
  for (const path of ['/notes', '/messages/%00', '/messages/%E0', '/messages/a%2Fb'])
    expect(await world.call('crm', 'GET', path), path).toMatchObject({ status: 404, code: 'NOT_FOUND' });
  await world.queue.close();
  expect(await world.call('crm', 'GET', '/messages?q=Private')).toMatchObject({
    status: 503,
    code: 'UNAVAILABLE',
  });
  expect(world.logs).toMatchObject([{ level: 'error' }]);
  expect(JSON.stringify(world.logs)).not.toMatch(/Private|the-key/);
});

test('openapi.json is valid OpenAPI, needs no key, and names no type or member', async () => {
  const world = await setUpApi('sqlite', { relay: { url: PUBLIC_URL } });
  const document = await (await fetch(`${world.apiUrl}/api/openapi.json`)).json();
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  expect(document.servers).toEqual([{ url: PUBLIC_URL }]);
  expect(document.paths['/api/messages'].get.parameters.map(({ name }) => name)).toEqual(
    'type state q from to limit cursor'.split(' '),
  );
  expect(JSON.stringify(document)).not.toMatch(/contact|crm/);
});
