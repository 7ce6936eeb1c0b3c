// A webhook in the shape that an API needs.
import fc from 'fast-check';
import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { fillBody } from '../../src/messages/cards/template.ts';
import { attach, pdf, setUpFiles } from '../support/files.js';
import { startHttp } from '../support/http.js';
import { setUp } from '../support/world.js';

const SECRET = `whsec_${btoa('a key that only this test knows')}`;
const ENV = { CRM_TOKEN: 'tokenSecret0123456789', CRM_KEY: 'keySecret0123456789' };
const FIELDS = {
  name: { kind: 'text' },
  email: { kind: 'email' },
  seats: { kind: 'number' },
  agree: { kind: 'boolean' },
  topics: { kind: 'choices', options: ['a', 'b'] },
};
const ADA = { name: 'Ada', email: 'ada@example.com', seats: 0, agree: false, topics: ['a', 'b'] };

async function startApi() {
  const api = { requests: [], reply: { status: 201 } };
  const server = await startHttp((request) => api.requests.push(request) && api.reply);
  onTestFinished(server.close);
  return Object.assign(api, { url: `${server.origin}/leads/pathSecret0123` });
}

async function setUpApi(own, more) {
  const api = await startApi();
  const settings = (changes) => ({
    destinations: { crm: { kind: 'webhook', url: api.url, rate: 0, ...own, ...changes } },
    types: { contact: { fields: FIELDS } },
    ...more,
  });
  const world = await setUp('sqlite', settings(), ENV);
  async function deliver(payload) {
    const id = await world.send('', { payload });
    await world.runOnce();
    return { id, ...api.requests.at(-1) };
  }
  return { api, world, deliver, reconfigure: (changes) => world.configure(settings(changes)) };
}

test('without the further keys, the request is as released', async () => {
  const { world, deliver } = await setUpApi();
  const { id, method, headers, raw } = await deliver({ name: 'Zoë' });
  const createdAt = new Date((await world.get(id)).createdAt).toISOString();
  expect(method).toBe('POST');
  expect(raw).toBe(`{"id":"${id}","type":"contact","createdAt":"${createdAt}","payload":{"name":"Zoë"}}`);
  expect(
    Object.entries(headers).filter(([name]) => !/^(host|connection|content-length)$/.test(name)),
  ).toEqual([
    ['content-type', 'application/json'],
    ['user-agent', 'hookpost'],
    ['webhook-id', id],
    ['webhook-timestamp', expect.stringMatching(/^\d{10}$/)],
  ]);
});

test('the method, headers and body are sent and signed, and each value keeps its type', async () => {
  const { deliver } = await setUpApi({
    method: 'PATCH',
    secret: SECRET,
    headers: {
      Authorization: 'Bearer ${CRM_TOKEN}',
      'Content-Type': 'application/vnd.api+json',
      'X-Version': 2,
    },
    body: {
      lead: { email: '{{email}}', seats: '{{ seats }}', agree: '{{agree}}', topics: '{{topics}}' },
      notes: ['From {{name}}: {{topics}}, {{seats}}, {{agree}}', '{{_text}}'],
      ref: '{{_type}}/{{_id}}',
      at: '{{_createdAt}}',
      fixed: [1, true, null, { owner: null }],
    },
  });
  const { id, method, headers, raw } = await deliver(ADA);
  expect(method).toBe('PATCH');
  expect(headers).toMatchObject({
    authorization: `Bearer ${ENV.CRM_TOKEN}`,
    'content-type': 'application/vnd.api+json',
    'x-version': '2',
  });
  expect(new Webhook(SECRET).verify(raw, headers)).toEqual({
    lead: { email: ADA.email, seats: 0, agree: false, topics: ['a', 'b'] },
    notes: ['From Ada: a, b, 0, No', 'Name: Ada\nEmail: ada@example.com\nSeats: 0\nAgree: No\nTopics: a, b'],
    ref: `contact/${id}`,
    at: expect.stringMatching(/^20.*Z$/),
    fixed: [1, true, null, { owner: null }],
  });
});

test("an empty field's key or item is left out", async () => {
  const body = {
    lead: { email: '{{email}}', seats: '{{seats}}' },
    tags: ['{{topics}}', '{{name}}'],
    note: '<{{email}}>',
  };
  const { deliver } = await setUpApi({ body });
  const { raw } = await deliver({ name: 'Ada', email: '', topics: [] });
  expect(JSON.parse(raw)).toEqual({ lead: {}, tags: ['Ada'], note: '<>' });
});

test("a visitor's text adds no key and no placeholder", () => {
  const trick = fc.constantFrom(
    '"',
    '","admin":true,"x":"',
    '\\',
    '{{',
    '}}',
    '{{secret}}',
    '$&',
    '$1',
    '\n',
    '&a=b',
    'x',
  );
  const template = { whole: '{{a}}', mixed: '({{a}}|{{b}})' };
  const text = fc.array(trick, { maxLength: 8 }).map((tricks) => `.${tricks.join('')}`);
  const property = fc.property(text, text, (a, b) => {
    const values = new Map(Object.entries({ a, b, secret: 'no' }));
    expect(fillBody(template, values)).toEqual({ whole: a, mixed: `(${a}|${b})` });
  });
  fc.assert(property, { seed: 20_261_231, numRuns: 200 });
});

test('format: form sends the body, or the whole message, as a signed form', async () => {
  const body = {
    'full name': '{{name}}',
    lead: { seats: '{{seats}}' },
    'topics[]': '{{topics}}',
    rows: [{ a: null }],
  };
  const { deliver, reconfigure } = await setUpApi({ format: 'form', secret: SECRET, body });
  const { id, headers, raw } = await deliver({ ...ADA, name: 'Zoë&admin=1' });
  expect(headers['content-type']).toBe('application/x-www-form-urlencoded');
  expect([...new URLSearchParams(raw)]).toEqual([
    ['full name', 'Zoë&admin=1'],
    ['lead[seats]', '0'],
    ['topics[]', 'a'],
    ['topics[]', 'b'],
    ['rows[0][a]', ''],
  ]);
  const signedAt = new Date(headers['webhook-timestamp'] * 1000);
  expect(headers['webhook-signature']).toBe(new Webhook(SECRET).sign(id, signedAt, raw));

  await reconfigure({ body: undefined });
  const whole = new URLSearchParams((await deliver({ name: 'Ada' })).raw);
  expect([...whole.keys()]).toEqual(['id', 'type', 'createdAt', 'payload[name]']);
});

test('a file field gives its link', async () => {
  const api = await startApi();
  const crm = { kind: 'webhook', url: api.url, body: { cv: '{{cv}}', more: '{{more}}' } };
  const world = await setUpFiles('sqlite', { destinations: { crm } });
  await world.uploaded([attach('cv', 'cv.pdf', pdf())]);
  await world.runOnce();
  const { cv, ...others } = JSON.parse(api.requests[0].raw);
  expect((await world.follow(cv)).bytes).toEqual(pdf());
  expect(others).toEqual({});
});

const WITH_SECRETS = {
  headers: { Authorization: 'Bearer ${CRM_TOKEN}', 'X-Tenant': 'writtenSecret' },
  body: { key: 'k-${CRM_KEY}', email: '{{email}}' },
};

test("an API's refusal is kept with the message, and no secret is told anywhere", async () => {
  const { api, world, deliver } = await setUpApi(WITH_SECRETS);
  const echo = `${ENV.CRM_TOKEN.slice(0, 12)}… writtenSecret k-${ENV.CRM_KEY} /leads/pathSecret0123`;
  api.reply = { status: 422, body: { error: `The property email is unknown. You sent ${echo}` } };
  const { id } = await deliver(ADA);
  expect(api.requests).toHaveLength(1);
  const shown = await world.json('show', id);
  expect(shown).toMatchObject({
    state: 'failed',
    reason: expect.stringContaining('The property email is unknown'),
  });

  const printed = [
    await world.json('status'),
    await world.cli('doctor', '--send-test'),
    await world.cli('export'),
  ];
  expect(JSON.stringify([shown, printed, world.logs])).not.toMatch(/Secre/);
  expect(JSON.stringify(world.logs)).not.toContain('property');
});

test('doctor gives the words with which an API turns the token away', async () => {
  const { api, world } = await setUpApi(WITH_SECRETS);
  api.reply = { status: 403, body: { message: `The token ${ENV.CRM_TOKEN} lacks a scope` } };
  expect((await world.cli('doctor', '--send-test')).stdout).toContain('The token •••••• lacks a scope');
});

test('a redirect is not followed, so the headers go nowhere else', async () => {
  const elsewhere = await startApi();
  const { api, world, deliver } = await setUpApi(WITH_SECRETS);
  api.reply = { status: 307, headers: { location: elsewhere.url } };
  const { id } = await deliver(ADA);
  expect(elsewhere.requests).toEqual([]);
  expect(await world.state(id)).toBe('pending');
});

test('doctor shows the request with its secrets hidden, and tests it with values that fit the fields', async () => {
  const { api, world } = await setUpApi({ ...WITH_SECRETS, method: 'PUT' });
  const check = (await world.json('doctor', '--send-test')).find(({ name }) => name === 'destination crm');
  expect(check.finding).toContain(
    'PUT ••••••\nAuthorization: ••••••\nX-Tenant: ••••••\n\n{\n  "key": "k-••••••",\n  "email": "test@example.com"\n}',
  );
  expect(JSON.parse(api.requests[0].raw)).toEqual({ key: `k-${ENV.CRM_KEY}`, email: 'test@example.com' });
});

test("doctor lets a body go to another kind's service", async () => {
  const { world } = await setUpApi({
    url: 'https://slack.com/api/chat.postMessage',
    body: { text: '{{_id}}' },
  });
  expect((await world.json('doctor')).find(({ name }) => name === 'destination crm').result).toBe('ok');
});

test('a corrected token is tried at once', async () => {
  const { api, world, deliver, reconfigure } = await setUpApi(WITH_SECRETS, {
    postman: { retry: { first: '10m' } },
  });
  api.reply = { status: 401 };
  const { id } = await deliver(ADA);
  api.reply = { status: 200 };
  await reconfigure({ headers: { Authorization: 'Bearer another' } });
  await world.runOnce();
  expect(await world.state(id)).toBe('delivered');
});

test('an alert goes out in the shape of the body', async () => {
  const api = await startApi();
  const world = await setUp('sqlite', (slack) => ({
    destinations: {
      team: { url: slack.url('team') },
      pager: {
        kind: 'webhook',
        url: api.url,
        body: { kind: '{{_type}}', text: '{{_text}}', from: '{{name}}' },
      },
    },
    types: { contact: { to: 'team', fields: FIELDS } },
    postman: { alertTo: 'pager' },
  }));
  world.slack.reply = () => ({ status: 404, body: 'no_service' });
  await world.send('', { payload: ADA });
  await world.runOnce();
  expect(api.requests.map(({ raw }) => JSON.parse(raw))).toEqual([
    { kind: 'hookpost.alert', text: expect.stringContaining('no_service') },
  ]);
});

const parse = (lines, env = {}) =>
  parseConfig(
    `destinations:\n  crm:\n    kind: webhook\n    url: https://crm.example/s3cret\n    ${lines.join('\n    ')}`,
    env,
    'hookpost.yaml',
  );

test.each([
  [
    ['body:', '  lead:', '    - note: "From {{emial}}"'],
    /:7: .*body.lead.0.note has {{emial}}.*nearest is {{email}}/,
  ],
  [['body: { a: "{{#if name}}s3cret" }'], /:5: .*has a placeholder that names no declared field/],
  [['body: { a: "{{name}" }'], /has a {{ without its }}/],
  [['body:', '  a: {{name}}'], /:6: .*needs quotes, as in "{{name}}"/],
  [['body: { a: From {{name}} }'], /:5: .*needs quotes/],
  [['body: { "{{name}}": 1 }'], /body takes no placeholders in its keys/],
  [['body: { note: Hello, world }'], /body.note ends at its comma/],
  [[`body: '{"a": "s3cret"}'`], /body must be keys and values, or a list/],
  [['format: form', 'body: [1]'], /body must be keys and values with format: form/],
  [['format: xml'], /format must be one of: json, form/],
  [['method: GET'], /method must be one of: POST, PUT, PATCH/],
  [['headers: { Idempotency-Key: "s3cret{{_id}}" }'], /Idempotency-Key takes no placeholders/],
  [['headers: { X-A: "s3cret\\r\\nX-B: 1" }'], /X-A must be one line/],
  [['headers: { "X A": s3cret }'], /headers has an entry that is not NAME: VALUE/],
  [['headers: { Authorization:s3cret }'], /headers has an entry that is not NAME: VALUE/],
  [['headers: { Authorization Bearer s3cret }'], /headers has an entry that is not NAME: VALUE/],
  [['headers:', '  Authorization:'], /headers has an entry that is not NAME: VALUE/],
  [['body: { lead: { key:s3cret } }'], /body has an entry that is not NAME: VALUE/],
  [['headers: { content-type: application/x-www-form-urlencoded }'], /so add format: form/],
  [['headers: { Content-Length: 1 }'], /has Content-Length, which Hookpost sets/],
  [['headers: [ "Authorization: s3cret" ]'], /headers must be keys and values/],
])('%j is refused', (lines, message) => {
  expect(() => parse(lines)).toThrow(message);
  expect(() => parse(lines)).not.toThrow(/s3cret/);
});

test('digits that a number would change are sent as they are written', () => {
  const lines = [
    'headers: { A: 2.0, B: 12345678901234567890 }',
    'body: [01234, +4412, 12345678901234567890, 1.50, 0, 7]',
  ];
  expect(parse(lines).destinations.get('crm')).toMatchObject({
    headers: { A: '2.0', B: '12345678901234567890' },
    body: ['01234', '+4412', '12345678901234567890', 1.5, 0, 7],
  });
});

test('a body may name only the fields of the types that go to it', () => {
  const settings = (name) => ({
    destinations: {
      crm: { kind: 'webhook', url: 'https://crm.example', body: [`{{${name}}}`] },
      team: { url: 'https://a.example' },
    },
    types: {
      one: { to: 'crm', fields: { a: { kind: 'text' } } },
      two: { to: 'team', fields: { b: { kind: 'text' } }, routes: [{ when: { b: 'x' }, to: 'crm' }] },
      three: { to: 'team', fields: { c: { kind: 'text' } } },
    },
  });
  expect(parseConfig(JSON.stringify(settings('b')), {}).warnings).toEqual([]);
  expect(() => parseConfig(JSON.stringify(settings('c')), {})).toThrow(/has {{c}}/);
});

test('unset variables in headers and body stop only the commands that deliver', () => {
  const { unset } = parse(['headers: { A: "Bearer ${TOKEN}" }', 'body: { key: "${KEY}" }']).destinations.get(
    'crm',
  );
  expect(unset).toEqual(['TOKEN', 'KEY']);
});

test('a placeholder in a title or a URL stays as released, and is warned of', () => {
  const text =
    'destinations:\n  crm: { kind: webhook, url: "https://crm.example/{{email}}" }\ntypes: { t: { title: "{{a}}" } }';
  expect(parseConfig(text, {}, 'hookpost.yaml').warnings).toEqual([
    expect.stringMatching(/:3: types.t.title takes no placeholders/),
    expect.stringMatching(/:2: destinations.crm.url takes no placeholders/),
  ]);
});
