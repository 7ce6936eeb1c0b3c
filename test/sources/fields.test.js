// What readers get of an event.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { pickFields } from '../../src/relay/sources/fields.ts';
import { summaryOf } from '../../src/relay/sources/summary.ts';
import { WAYS } from '../../src/relay/sources/ways/index.ts';
import { parseExact } from '../../src/support/text/exact-json.ts';
import { SERVICES } from '../destinations/stand-ins/index.js';
import { setUpSource, sourceOf } from '../support/senders.js';
import { ORDER } from '../support/types.js';

const fieldsOf = (fields) =>
  parseConfig(JSON.stringify({ types: { shop: { source: sourceOf('github'), fields } } }), {}).types.get(
    'shop',
  ).fields;

function picked(field, json) {
  return pickFields(fieldsOf({ value: field }), { event: parseExact(json), kind: 'push' }, 10_000).value;
}

const EVENT = JSON.stringify({
  value: 'top',
  repository: { full_name: 'studio/site', topics: ['a', 'b'] },
  commits: [{ id: 'c1' }, { id: 'c2' }],
  labels: { 'app.name': 'web' },
  _event: 'in the body',
});

test.each([
  [undefined, 'top'],
  ['repository.full_name', 'studio/site'],
  ['commits.1.id', 'c2'],
  ['commits[0].id', 'c1'],
  ['commits.*.id', 'c1, c2'],
  ['commits.length', '2'],
  ['commits', '[{"id":"c1"},{"id":"c2"}]'],
  ['repository.topics', 'a, b'],
  ['labels["app.name"]', 'web'],
  ['_event', 'push'],
  ['["_event"]', 'in the body'],
  ['commits.2.id', undefined],
  ['value.length', undefined],
  ['constructor.name', undefined],
])('from: %s gives %j', (from, value) => {
  expect(picked({ kind: 'text', from }, EVENT)).toBe(value);
});

test.each([
  [{ kind: 'text' }, '820982911946154508', '820982911946154508'],
  [{ kind: 'text' }, 'false', 'false'],
  [{ kind: 'text', max: 6 }, '"One\\ntwo three"', 'One\nt…'],
  [{ kind: 'text', required: true }, 'null', undefined],
  [{ kind: 'text' }, '[]', undefined],
  [{ kind: 'number' }, '0', 0],
  [{ kind: 'number' }, '"199.00"', 199],
  [{ kind: 'number' }, '820982911946154508', '820982911946154508'],
  [{ kind: 'number' }, '"820982911946154508"', '820982911946154508'],
  [{ kind: 'number' }, '[820982911946154508]', '820982911946154508'],
  [{ kind: 'number', max: 10 }, '11', 11],
  [{ kind: 'number' }, '"n/a"', 'n/a'],
  [{ kind: 'boolean' }, 'false', false],
  [{ kind: 'boolean', mustBeTrue: true }, 'false', false],
  [{ kind: 'boolean' }, '{"a":1}', '{"a":1}'],
  [{ kind: 'date' }, '"2027-01-31T23:30:00-05:00"', '2027-01-31'],
  [{ kind: 'date' }, '1801353600', '2027-01-31'],
  [{ kind: 'date' }, '1e15', '1000000000000000'],
  [{ kind: 'email' }, '"nobody"', 'nobody'],
  [{ kind: 'choice', options: ['Open'] }, '"open"', 'Open'],
  [{ kind: 'choice', options: ['Open'] }, '"merged"', 'merged'],
  [{ kind: 'choices', options: ['a', 'b'] }, '["b","a"]', ['b', 'a']],
])('a field %j takes %s as %j', (field, json, value) => {
  expect(picked(field, `{"value":${json}}`)).toEqual(value);
});

test('no event makes a field or a summary fail, or outgrow its room', () => {
  const fields = fieldsOf(ORDER.fields);
  const values = fc.dictionary(fc.constantFrom(...fields.map(({ name }) => name)), fc.jsonValue());
  fc.assert(
    fc.property(fc.oneof(values, fc.jsonValue()), (event) => {
      expect(Buffer.byteLength(JSON.stringify(pickFields(fields, { event }, 200)))).toBeLessThanOrEqual(200);
      for (const way of Object.values(WAYS)) expect(summaryOf(event, way).length).toBeLessThanOrEqual(8);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('routes, the subject and a body go by the fields, and by the kind', async () => {
  const type = {
    subject: '{{kind}} {{number}} for {{total}}',
    fields: {
      kind: { kind: 'text', from: '_event' },
      number: { kind: 'text', from: 'name' },
      total: { kind: 'number', from: 'total_price', required: true },
    },
    routes: [
      { when: { kind: 'orders/paid', total: { min: 100 } }, to: ['sales', 'crm'] },
      { when: { kind: 'orders/cancelled' }, to: ['sales'] },
    ],
    to: ['support'],
  };
  const world = await setUpSource('sqlite', 'shopify', type, (slack) => ({
    destinations: {
      support: { url: slack.url('support'), rate: 0 },
      sales: { url: slack.url('sales'), rate: 0 },
      crm: { kind: 'webhook', url: slack.plainUrl('crm'), body: { amount: '{{total}}' } },
    },
  }));
  await world.storedEvent({ kind: 'orders/paid', event: { name: '#1', total_price: '199.50' } });
  await world.storedEvent({ kind: 'orders/paid', event: { name: '#2', total_price: 'unknown' } });
  await world.storedEvent({ kind: 'orders/cancelled', event: { name: '#3' } });
  await world.runOnce();
  const headlines = (hook) => world.slack.to(hook).map(({ body }) => body.text);
  expect(headlines('sales')).toEqual(['orders/paid #1 for 199.5', 'orders/cancelled #3']);
  expect(headlines('support')).toEqual(['orders/paid #2 for unknown']);
  expect(world.slack.to('crm')).toMatchObject([{ body: { amount: 199.5 } }]);
});

const NOISE = Object.fromEntries(
  Array.from({ length: 50 }, (_, index) => [`url_${index}`, 'https://api.example']),
);

test.each([
  [
    'github',
    {
      action: 'opened',
      issue: { ...NOISE, title: 'The form is down', html_url: 'https://git.example/1' },
      repository: { ...NOISE, full_name: 'studio/site' },
      sender: { login: 'ada' },
    },
    ['Repository: studio/site', 'Change: opened', 'Subject: The form is down', 'Link: https://git.example/1'],
  ],
  [
    'stripe',
    {
      data: { object: { ...NOISE, id: 'in_1', amount_due: 1999, currency: 'eur', client_secret: 'Private' } },
    },
    ['Object: in_1', 'Amount in smallest unit: 1999', 'Currency: eur'],
  ],
  ['shopify', { ...NOISE, name: '#1001', total_price: '19.99' }, ['Subject: #1001', 'Total: 19.99']],
  [
    'standard',
    {
      api_key: 'Private',
      data: { users: [{ reset_token: 'Private', city: 'Porto', bio: 'x'.repeat(9000) }] },
    },
    ['Type: order.paid', 'Users city: Porto'],
  ],
])('a type without fields gives a short post of an event from %s', async (sender, event, lines) => {
  const world = await setUpSource('sqlite', sender);
  await world.storedEvent({ event });
  await world.runOnce();
  expect(world.slack.posts).toHaveLength(1);
  const [{ text, raw }] = world.slack.posts;
  for (const line of [...lines, 'New shop event', 'Event: order.paid']) expect(text).toContain(line);
  expect(text.length).toBeLessThan(700);
  expect(raw).not.toMatch(/Private|api\.example/);
});

test('every destination takes an event, and neither its text, its keys nor its kind ping anybody', async () => {
  const services = {};
  for (const [name, { start }] of Object.entries(SERVICES)) services[name] = await start();
  const destinations = Object.fromEntries(
    Object.entries(services).map(([name, { settings }]) => [name, { ...settings, rate: 0 }]),
  );
  const world = await setUpSource('sqlite', 'base64', { to: Object.keys(services) }, { destinations });
  const pings = '<!channel> @all @**all** @everyone <users/all> <at>Ada</at> [a](https://evil.example)';
  await world.storedEvent({
    kind: pings,
    body: JSON.stringify({ [pings]: 'Zebra', text: pings, blocks: [] }),
  });
  await world.runOnce();
  for (const [name, { shown, overLimits }] of Object.entries(services)) {
    expect({ shown, overLimits }, name).toMatchObject({ shown: [{ pings: [] }], overLimits: [] });
    expect(shown[0].text, name).toContain('Zebra');
    expect(
      shown[0].links.filter(({ text }) => text === 'a'),
      name,
    ).toEqual([]);
  }
});

test('where a body is not JSON, readers get its beginning in place of the fields', async () => {
  const world = await setUpSource('sqlite', 'shopify', { fields: { total: { kind: 'number' } } });
  await world.storedEvent({ body: '{"total": NaN}' });
  await world.runOnce();
  expect(world.slack.posts[0].text).toContain('Text: {"total": NaN}');
});
