import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, test } from 'vitest';
import { RateLimit } from '../../src/support/server/rate-limit.ts';
import { AS_PAGE, multipart, setUpRelay } from '../support/relay.js';
import { eventually } from '../support/world.js';

const SITE = 'https://shop.example';
const HI = { message: 'Hi' };

describe('origins', () => {
  test("a listed one, the relay's own and none at all pass; any other is refused", async () => {
    const world = await setUpRelay('sqlite', { relay: { origins: [SITE] } });
    const from = async (origin) => {
      const { status, headers } = await world.post('contact', HI, origin && { origin });
      return [status, headers.get('access-control-allow-origin')];
    };
    expect(await from(SITE)).toEqual([202, SITE]);
    expect(await from(world.url)).toEqual([202, world.url]);
    expect(await from(undefined)).toEqual([202, null]);
    for (const origin of [`${SITE}.evil.example`, 'http://shop.example', 'null'])
      expect(await from(origin)).toEqual([403, null]);
    expect(await world.total()).toBe(3);
  });

  test("preflight allows the headers of Formspree's client and of ours, and errors can be read", async () => {
    const world = await setUpRelay('sqlite', { relay: { origins: [SITE] } });
    const preflight = (origin) => fetch(`${world.url}/f/contact`, { method: 'OPTIONS', headers: { origin } });
    const allowed = (await preflight(SITE)).headers.get('access-control-allow-headers').toLowerCase();
    expect(allowed.split(', ')).toEqual(
      expect.arrayContaining([
        'formspree-client',
        'formspree-session-data',
        'idempotency-key',
        'authorization',
      ]),
    );
    expect((await preflight('https://evil.example')).headers.has('access-control-allow-origin')).toBe(false);
    const { status, headers } = await world.post('contact', {}, { origin: SITE });
    expect(status).toBe(422);
    expect(headers.get('access-control-allow-origin')).toEqual(SITE);
  });
});

describe('the rate limit', () => {
  const statuses = async (world, addresses) => {
    const found = [];
    for (const address of addresses)
      found.push((await world.post('contact', HI, { 'x-forwarded-for': address })).status);
    return found;
  };

  test('answers 429 with Retry-After, and does not believe X-Forwarded-For by default', async () => {
    const world = await setUpRelay('sqlite', { relay: { perIpPerMinute: 2 } }, { HOOKPOST_API_KEY: 'key' });
    expect(await statuses(world, ['192.0.2.1', '192.0.2.2', '192.0.2.3'])).toEqual([202, 202, 429]);
    const { headers, text } = await world.post('contact', 'message=Keep+me', AS_PAGE);
    expect(Number(headers.get('retry-after'))).toBeGreaterThan(0);
    expect(text).toContain('Keep me');
    expect((await world.post('contact', HI, { authorization: 'Bearer key' })).status).toBe(202);
  });

  test('believes as many hops as trustProxy says, and takes an IPv6 /64 for one sender', async () => {
    const world = await setUpRelay('sqlite', { relay: { perIpPerMinute: 1, trustProxy: 1 } });
    expect(await statuses(world, ['192.0.2.1', '192.0.2.2', '192.0.2.9, 192.0.2.1'])).toEqual([
      202, 202, 429,
    ]);
    expect(await statuses(world, ['2001:db8::1', '2001:db8::2', '2001:db8:0:1::1'])).toEqual([202, 429, 202]);
  });

  test('opens again after its window, and forgets the quietest senders first', () => {
    const limit = new RateLimit(1, 60_000);
    expect(limit.hit('a', 0)).toBe(0);
    expect(limit.hit('a', 59_000)).toBe(1000);
    expect(limit.hit('a', 60_000)).toBe(0);
    for (let index = 0; index < 25_000; index++) limit.hit(`${index}`, 60_000);
    expect(limit.hit('a', 60_000)).toBe(0);
    expect(limit.hit('24999', 60_000)).toBe(60_000);
  });
});

describe('a bad request', () => {
  const json = { 'content-type': 'application/json' };
  const many = Array.from({ length: 201 }, (_, index) => [`f${index}`, '']);
  test.each([
    [400, 'BAD_BODY', '{"message":', json],
    [400, 'BAD_BODY', '["Hi"]', json],
    [400, 'BAD_BODY', '--b\r\nbroken', { 'content-type': 'multipart/form-data; boundary=b' }],
    [400, 'BAD_BODY', 'message=Hi', { 'content-type': 'multipart/form-data' }],
    [400, 'TOO_DEEP', `{"message":${'['.repeat(50_000)}${']'.repeat(50_000)}}`, json],
    [413, 'TOO_MANY_FIELDS', new URLSearchParams(many)],
    [413, 'TOO_MANY_FIELDS', multipart(many)],
    [413, 'TOO_MANY_FIELDS', Object.fromEntries(many)],
    [413, 'TOO_LARGE', { message: 'x'.repeat(300_000) }],
    [415, 'UNSUPPORTED_MEDIA_TYPE', '<message/>', { 'content-type': 'application/xml' }],
    [415, 'UNSUPPORTED_MEDIA_TYPE', HI, { 'content-encoding': 'gzip' }],
    [415, 'UNSUPPORTED_CHARSET', 'message=Hi&_charset_=klingon'],
  ])('gets %i %s, and nothing is stored (%#)', async (status, code, body, headers) => {
    const world = await setUpRelay('sqlite');
    expect(await world.post('contact', body, headers)).toMatchObject({ status, code, json: { ok: false } });
    expect(await world.total()).toBe(0);
  });

  test('to an unknown type is a 404, and a GET says to post', async () => {
    const world = await setUpRelay('sqlite');
    for (const type of ['nothing', 'constructor', '%ff'])
      expect((await world.post(type, HI)).status).toBe(404);
    expect((await fetch(`${world.url}/f/contact?message=Hi`)).status).toBe(405);
  });

  /** Writes the start of a request and never its end. Gives what the relay answered. */
  async function unfinished(world, text) {
    const socket = connect(new URL(world.url).port, '127.0.0.1').on('error', () => {});
    world.defer(() => socket.destroy());
    socket.write(`POST /f/contact HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\n${text}`);
    return String(await once(socket, 'data'));
  }

  test('that is too large is refused before its end has arrived', async () => {
    const world = await setUpRelay('sqlite', { relay: { maxBody: 2048 } });
    expect(await unfinished(world, 'Content-Length: 5000000000\r\n\r\n{')).toMatch(/^HTTP\/1.1 413/);
    const chunk = `Transfer-Encoding: chunked\r\n\r\n1000\r\n${'x'.repeat(0x1000)}\r\n`;
    expect(await unfinished(world, chunk)).toMatch(/^HTTP\/1.1 413/);
  });

  test('that stalls in its headers or its body is ended, while others are served', async () => {
    const world = await setUpRelay('sqlite');
    const stalled = [unfinished(world, 'X-Slow: '), unfinished(world, 'Content-Length: 50\r\n\r\n{')];
    expect((await world.post('contact', HI)).status).toBe(202);
    for (const reply of await Promise.all(stalled)) expect(reply).toMatch(/^HTTP\/1.1 408/);
  });
});

test('a message that cannot be stored gets a 503, and its text stays out of the log', async () => {
  const world = await setUpRelay('sqlite');
  await world.queue.close();
  expect(await world.post('contact', { message: 'Private' })).toMatchObject({
    status: 503,
    code: 'UNAVAILABLE',
  });
  const page = await world.post('contact', 'message=Private', AS_PAGE);
  expect(page.status).toBe(503);
  expect(page.text).toContain('Private');
  await eventually(() => expect(world.logs).toMatchObject([{ level: 'error' }]));
  expect(JSON.stringify(world.logs)).not.toContain('Private');
});

test('createRelay mounts under a path of another app', async () => {
  const world = await setUpRelay('sqlite');
  const relay = world.relay({ basePath: '/forms/' });
  const body = new URLSearchParams(HI);
  const reply = await relay.fetch(
    new Request('https://app.example/forms/f/contact', { method: 'POST', body }),
  );
  expect(reply.status).toBe(303);
  expect(reply.headers.get('location')).toBe('/forms/thanks');
  expect((await relay.fetch(new Request('https://app.example/forms/thanks'))).status).toBe(200);
  expect(await world.total()).toBe(1);
});
