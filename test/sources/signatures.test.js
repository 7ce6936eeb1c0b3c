// What every way of verifying must do.
import { createHmac } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { WAYS } from '../../src/relay/sources/ways/index.ts';
import { OTHER_SECRET, SECRET, SENDERS, setUpSource, signedBy } from '../support/senders.js';

const MINUTE = 60_000;

test('every way has a sender here', () => {
  const ways = new Set(Object.values(SENDERS).map(({ source }) => source.verify));
  expect(ways).toEqual(new Set(Object.keys(WAYS)));
});

describe.each(Object.entries(SENDERS))('from %s', (sender, { proof, signsTime, signsNothing }) => {
  test('an event is stored as it came, with its kind, and once however often it comes', async () => {
    const world = await setUpSource('sqlite', sender);
    const signed = await signedBy(sender, { id: 'first', event: { note: 'Zoë 👩\u2028' } });
    const replies = [await world.postEvent(signed), await world.postEvent(signed)];
    expect(replies).toMatchObject([{ status: 202 }, { status: 202, json: replies[0].json }]);
    expect(await world.messages()).toMatchObject([
      {
        id: replies[0].json.id,
        type: 'shop',
        via: 'server',
        eventJson: signed.body,
        eventKind: 'order.paid',
      },
    ]);
    await world.storedEvent({ id: 'second', event: { note: 'Zoë 👩\u2028' } });
    expect(await world.total()).toBe(2);
  });

  test('a wrong, missing or broken signature is refused, and nothing is stored or logged', async () => {
    const world = await setUpSource('sqlite', sender);
    const { body, headers } = await signedBy(sender, { event: { note: 'Private' } });
    const { [proof]: right, ...unsigned } = headers;
    const forged = {
      'another secret': await signedBy(sender, { secret: OTHER_SECRET }),
      unsigned: { body, headers: unsigned },
      empty: { body, headers: { ...headers, [proof]: '' } },
      'cut short': { body, headers: { ...headers, [proof]: right.slice(0, -3) } },
      'run on': { body, headers: { ...headers, [proof]: `${right}00` } },
      nonsense: { body, headers: { ...headers, [proof]: 't=,v1=, v1, sha256=é' } },
      ...(!signsNothing && {
        'the same JSON in other bytes': { body: JSON.stringify(JSON.parse(body)), headers },
        'no JSON at all': { body: '{', headers },
      }),
    };
    for (const [how, request] of Object.entries(forged))
      expect(await world.postEvent(request), how).toMatchObject({ status: 401, code: 'BAD_SIGNATURE' });
    expect(await world.total()).toBe(0);
    expect(JSON.stringify(world.logs)).not.toMatch(/Private|whsec/);
  });

  test('either of two secrets will do', async () => {
    const world = await setUpSource('sqlite', sender, { source: { secret: [OTHER_SECRET, SECRET] } });
    for (const secret of [SECRET, OTHER_SECRET]) await world.storedEvent({ secret });
    expect(await world.signAndPost({ secret: 'whsec_dGhpcmQ=' })).toMatchObject({ status: 401 });
    expect(await world.total()).toBe(2);
  });

  if (signsTime)
    test('a signature holds for five minutes either way, and its time cannot be changed', async () => {
      const world = await setUpSource('sqlite', sender);
      for (const shift of [-4, 4]) await world.storedEvent({ at: Date.now() + shift * MINUTE });
      for (const shift of [-6, 6])
        expect(await world.signAndPost({ at: Date.now() + shift * MINUTE })).toMatchObject({
          status: 401,
          code: 'OLD_SIGNATURE',
        });

      const { body, headers } = await signedBy(sender, { at: 1_600_000_000_000 });
      const renewed = JSON.parse(
        JSON.stringify(headers).replace('1600000000', Math.floor(Date.now() / 1000)),
      );
      expect(await world.postEvent({ body, headers: renewed })).toMatchObject({ code: 'BAD_SIGNATURE' });
      expect(await world.total()).toBe(2);
    });
});

test.each([
  ['stripe', ',', (header) => header.split(',')[1]],
  ['standard', ' ', (header) => header],
])('%s may send several signatures, of which one is right', async (sender, separator, signatureIn) => {
  const world = await setUpSource('sqlite', sender);
  const { proof } = SENDERS[sender];
  const same = { id: 'one', at: Date.now() };
  const right = await signedBy(sender, same);
  const { body, headers } = await signedBy(sender, { ...same, secret: OTHER_SECRET });
  headers[proof] += separator + signatureIn(right.headers[proof]);
  expect(await world.postEvent({ body, headers })).toMatchObject({ status: 202 });
});

test("Stripe's v0 signature does not count", async () => {
  const world = await setUpSource('sqlite', 'stripe');
  const { body, headers } = await signedBy('stripe');
  headers['stripe-signature'] = headers['stripe-signature'].replace('v1=', 'v0=');
  expect(await world.postEvent({ body, headers })).toMatchObject({ status: 401 });
});

test.each([
  ['a byte-order mark', Buffer.from('\ufeff{"name":"Zoë"}')],
  ['Windows-1252', Buffer.from('{"name":"Zoë"}', 'latin1')],
  ['UTF-16', Buffer.from('\ufeff{"name":"Zoë"}', 'utf16le')],
])('the signature is of the bytes, also with %s', async (_, body) => {
  const world = await setUpSource('sqlite', 'hex', { fields: { name: { kind: 'text' } } });
  const headers = { 'x-signature': createHmac('sha256', SECRET).update(body).digest('hex') };
  const { json } = await world.postEvent({ body, headers });
  expect(await world.get(json.id)).toMatchObject({ payload: { name: 'Zoë' }, eventJson: '{"name":"Zoë"}' });
});
