import { expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { routeOf } from '../../src/messages/routes.ts';
import { browserScript } from '../../src/relay/browser-script.ts';
import { onBothQueues, onFirestore, setUp } from '../support/world.js';

const FIELDS = {
  topic: { kind: 'choice', options: ['billing', 'sales', 'Sales'] },
  tags: { kind: 'choices', options: ['urgent', 'press'] },
  seats: { kind: 'number' },
  email: { kind: 'email' },
  day: { kind: 'date' },
  phone: { kind: 'tel' },
  call: { kind: 'boolean' },
  message: { kind: 'text' },
};

/** The route is on line 8, and its conditions start on line 9. */
const yamlWith = (when, to = '[b]') => `destinations:
  a: { url: "http://127.0.0.1/a" }
  b: { url: "http://127.0.0.1/b" }
types:
  t:
    to: [a]
    routes:
      - when:
          ${when}
        to: ${to}
    fields: ${JSON.stringify(FIELDS)}`;
const configWith = (...args) => parseConfig(yamlWith(...args), {}, 'hookpost.yaml');

test.each([
  ['topic: billing', { topic: 'billing' }, { topic: 'sales' }],
  ['topic: sales', { topic: 'sales' }, { topic: 'Sales' }],
  ['topic: [billing, sales]', { topic: 'sales' }, { topic: '' }],
  ['tags: urgent', { tags: ['press', 'urgent'] }, { tags: ['press'] }],
  ['tags: { contains: urgent }', { tags: ['press', 'urgent'] }, { tags: [] }],
  ['tags: { filled: false }', { tags: [] }, { tags: ['press'] }],
  ['seats: 0', { seats: 0 }, {}],
  ['seats: { filled: true }', { seats: 0 }, {}],
  ['seats: { min: 50 }', { seats: 50 }, { seats: 49.5 }],
  ['seats: { max: 5 }', { seats: -1 }, {}],
  ['seats: { min: 1, max: 5 }', { seats: 5 }, { seats: 6 }],
  ['email: Ada@Example.com', { email: 'ada@example.COM' }, { email: 'xada@example.com' }],
  [
    'email: { endsWith: ["@a.example", "@b.example"] }',
    { email: 'x@B.example' },
    { email: 'x@b.example.org' },
  ],
  ['message: { contains: resume }', { message: 'My RÉSUMÉ.' }, { message: 'Hello' }],
  ['message: { contains: "a.*" }', { message: 'a.*' }, { message: 'abc' }],
  ['message: { filled: true }', { message: 'Hi' }, { message: ' \n' }],
  ['day: 2027-01-31', { day: '2027-01-31' }, { day: '2027-01-30' }],
  ['day: { min: 2027-01-10, max: 2027-01-31 }', { day: '2027-01-31' }, { day: '2027-02-01' }],
  ['day: { max: 2027-01-31 }', { day: '1999-12-31' }, { day: '' }],
  ['phone: "312-555-0142"', { phone: '(312) 555 0142' }, { phone: '312-555-0143' }],
  ['phone: { contains: "+44" }', { phone: '(+ 44) 20 7946 0958' }, { phone: '+1 344 555 0142' }],
  ['call: true', { call: true }, { call: false }],
  ['call: false', {}, { call: true }],
  ['call: { filled: true }', { call: true }, { call: false }],
  ['{ topic: sales, seats: { min: 2 } }', { topic: 'sales', seats: 2 }, { topic: 'sales', seats: 1 }],
])('%s takes %j, and not %j', (when, taken, left) => {
  const type = configWith(when).types.get('t');
  expect([taken, left].map((payload) => routeOf(type, { payload }).to)).toEqual([['b'], ['a']]);
});

test('a value that an older script sent as an undeclared input is routed too', () => {
  const type = configWith('{ topic: billing, seats: { min: 50 } }').types.get('t');
  const extra = (seats) => [
    { name: 'Topic', value: 'Billing' },
    { name: 'seats', value: seats },
  ];
  expect(['60', 'many'].map((seats) => routeOf(type, { payload: {}, extra: extra(seats) }).to)).toEqual([
    ['b'],
    ['a'],
  ]);
});

test.each([
  ['topik: billing', /:9: types.t.routes.0.when.topik is not among the type's fields.*"topic"/],
  ['topic: biling', /:9: .*"biling", which is not among the field's options.*"billing"/],
  ['topic:\n            - sales\n            - biling', /:11: .*"biling"/],
  ['topic: { contains: biling }', /:9: .*contains .*nearest is "billing"/],
  ['topic:', /:9: .*must be a value/],
  ['topic: []', /:9: .*at least one value/],
  ['topic: {}', /:9: .*must be a value/],
  ['topic: { min: 1 }', /:9: .*min works only with a field of kind number/],
  ['seats: { mni: 1 }', /:9: .*mni is an unknown key.*"min"/],
  ['seats: { min: }', /:9: .*min must be a number/],
  ['seats: { min: 2, max: 1 }', /:9: .*greater than max/],
  ['seats: { min: 2027-01-31 }', /:9: .*min must be a number/],
  ['day: { min: 5 }', /:9: .*min must be a date/],
  ['day: tomorrow', /:9: .*must be a date as in 2027-01-31/],
  ['phone: 03012345', /:9: .*in quotes/],
  ['seats: many', /:9: .*must be a number/],
  ['seats: { endsWith: 0 }', /:9: .*kind number/],
  ['email: "*@big.example"', /:9: .*no wildcards.*endsWith/],
  ['email: big.example', /:9: .*no wildcards.*endsWith/],
  ['email: { endsWith: "*@big.example" }', /:9: .*no wildcards/],
  ['email: @big.example', /:9: .*needs quotes/],
  ['message: { contains: refund, invoice }', /:9: .*contains ends at its comma/],
  ['call: maybe', /:9: .*true or false/],
  ['message: ""', /:9: .*filled: false/],
  ['message: { contains: "" }', /:9: .*contains must/],
  ['message: { contains: a, filled: false }', /:9: .*stand alone/],
  ['{}', /:8: .*at least one field/],
])('the condition %j is refused with its line', (when, message) => {
  expect(() => configWith(when)).toThrow(message);
});

test('no route, and no type with routes, can lack a destination', () => {
  expect(() => configWith('call: true', '[]')).toThrow(/:10: .*to must name at least one of: a, b/);
  expect(() => configWith('call: true', '[c]')).toThrow(/:10: .*"c", which is no destination/);
  expect(() => parseConfig(yamlWith('call: true').replace('to: [a]', ''), {})).toThrow(/t.to must name/);
  expect(() => parseConfig(yamlWith('call: true').replace('- when', '- wehn'), {})).toThrow(
    /nearest valid key is "when"/,
  );
});

test('routes stay out of the browser script', () => {
  expect(browserScript(configWith('email: { endsWith: "@secret.example" }'))).not.toContain('secret.example');
});

const HOOKS = ['team', 'books', 'phone'];
const ROUTES = [
  { when: { topic: 'billing' }, to: ['books'] },
  { when: { seats: { min: 50 } }, to: ['phone', 'books'] },
];
const routed = (routes) => (slack) => ({
  destinations: Object.fromEntries(HOOKS.map((name) => [name, { url: slack.url(name), rate: 0 }])),
  types: { contact: { to: ['team'], routes, fields: FIELDS } },
});
const reachedBy = ({ slack }, id) => HOOKS.flatMap((hook) => Array(slack.count(id, hook)).fill(hook));

onBothQueues('routes', (kind) => {
  test('the first that matches decides, and show names it', async () => {
    const world = await setUp(kind, routed(ROUTES));
    const ids = [];
    for (const payload of [{ topic: 'billing', seats: 80 }, { topic: 'sales', seats: 80 }, { seats: 3 }])
      ids.push(await world.send('', { payload }));
    await world.runOnce();
    await world.counted({ delivered: 3 });
    expect(ids.map((id) => reachedBy(world, id))).toEqual([['books'], ['books', 'phone'], ['team']]);

    await world.configure(routed([]));
    expect((await world.cli('show', ids[0])).stdout).toMatch(/^Route +1: topic is billing$/m);
    expect((await world.json('show', ids[1])).route).toBe('2: seats is at least 50');
    expect((await world.json('show', ids[2])).route).toBe('none matched');
  });

  test('a changed route adds to a waiting message, and retry takes the old way from it', async () => {
    const world = await setUp(kind, routed(ROUTES));
    await world.cli('pause', 'books');
    const id = await world.send('', { payload: { topic: 'billing' } });
    await world.runOnce();
    await world.configure(routed([{ when: { topic: 'billing' }, to: ['phone'] }, ROUTES[1]]));
    await world.runOnce();
    expect(reachedBy(world, id)).toEqual(['phone']);
    expect(await world.state(id)).toBe('pending');
    await world.cli('retry', id);
    expect(Object.keys((await world.get(id)).hookpost.to)).toEqual(['phone']);
    expect(await world.state(id)).toBe('delivered');
  });
});

onFirestore('routes with no back end', () => {
  test('a document that was written straight into Firestore is routed', async () => {
    const world = await setUp('firestore', routed(ROUTES));
    await world.work();
    const { id } = await world
      .firestore()
      .collection('messages')
      .add({ type: 'contact', payload: { seats: 50 }, read: false });
    await world.counted({ delivered: 1 });
    expect(reachedBy(world, id)).toEqual(['books', 'phone']);
  });
});
