import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort } from '../../src/cli/dev/child.ts';
import { loadRules } from '../../src/cli/dev/emulators.ts';
import { parseConfig } from '../../src/config/load.ts';
import { mergeRules } from '../../src/relay/rules/merge.ts';
import { startHttp } from '../support/http.js';
import { ROOT } from '../support/process.js';
import { ORDER } from '../support/types.js';
import { AUTH_PROJECT, emulators, eventually, onBothQueues, onFirestore, setUp } from '../support/world.js';

/** The failed checks by name, as one line each. `all` has every check. */
async function visit(world, ...args) {
  const { status, stdout } = await world.cli('doctor', '--as-visitor', '--json', ...args);
  const all = JSON.parse(stdout);
  const failed = all.filter(({ result }) => result === 'FAIL');
  expect(status).toBe(failed.length ? 1 : 0);
  expect(stdout).not.toContain('/services/T0');
  const byName = Object.fromEntries(failed.map(({ name, finding, fix }) => [name, `${finding} ${fix}`]));
  return Object.defineProperty(byName, 'all', { value: all });
}

const like = (pattern) => expect.stringMatching(pattern);
const two = (more) => (slack) => ({
  destinations: {
    a: { url: slack.url('a'), rate: 0 },
    b: { kind: 'webhook', url: slack.plainUrl('b'), rate: 0 },
  },
  types: { order: { ...ORDER, to: ['a', 'b'] }, note: { to: 'a', fields: { message: { kind: 'text' } } } },
  ...more,
});

/** Passes each request on, as `change` leaves it, and gives the answer, as `changeAnswer` leaves that. */
async function startForwarder(world, target, { change = () => {}, changeAnswer = () => {} }) {
  const server = await startHttp(async (request) => {
    const own = change(request);
    if (own) return own;
    const { method, url, headers, raw } = request;
    const { host: _, connection: __, 'content-length': ___, ...passed } = headers;
    const options = { method, headers: passed, body: raw || undefined, redirect: 'manual' };
    const reply = await fetch(target() + url.pathname + url.search, options);
    const answer = {
      status: reply.status,
      headers: Object.fromEntries(reply.headers),
      body: await reply.text(),
    };
    changeAnswer(answer);
    return answer;
  });
  world.defer(() => server.close());
  return server.origin;
}

onFirestore('doctor --as-visitor with no back end', () => {
  async function live(settings) {
    const world = await setUp('firestore', settings);
    await Promise.all([world.cli('generate'), world.loadRules()]);
    return world;
  }
  const deploy = ({ env }, rules) => loadRules(emulators.firestore, env.FIREBASE_PROJECT_ID, rules);
  const rulesOf = (settings) => mergeRules(parseConfig(JSON.stringify(settings), {})).text;
  const asOwner = (path, body) =>
    fetch(`http://${emulators.auth}/identitytoolkit.googleapis.com/${path}`, {
      method: 'POST',
      headers: { authorization: 'Bearer owner', 'content-type': 'application/json' },
      body: JSON.stringify(body),
    }).then((reply) => reply.json());
  async function leftOf(world) {
    const sizes = ['messages', 'senders'].map(
      async (name) => (await world.firestore().collection(name).get()).size,
    );
    return Promise.all(sizes);
  }

  test('passes once one marked message has arrived everywhere, and leaves nothing behind', async () => {
    const world = await live(two());
    const uids = [];
    const auth = await startForwarder(world, () => `http://${emulators.auth}`, {
      changeAnswer: ({ body }) => uids.push(...(body.match(/(?<="localId": ?")\w+/) ?? [])),
    });
    world.env.FIREBASE_AUTH_EMULATOR_HOST = new URL(auth).host;
    await world.work();
    expect(await visit(world)).toEqual({});
    expect(
      world.slack.posts.map(({ hook, raw }) => [hook, raw.includes('Test from hookpost doctor')]).sort(),
    ).toEqual([
      ['a', true],
      ['b', true],
    ]);
    const { users } = await asOwner(`v1/projects/${AUTH_PROJECT}/accounts:lookup`, { localId: uids });
    expect(await leftOf(world)).toEqual([0, 0]);
    expect(uids).toHaveLength(1);
    expect(users).toBeUndefined();
  });

  test('says that anonymous sign-in is off', async () => {
    const world = await live();
    // The emulator can turn it off only for a tenant.
    const { tenantId } = await asOwner(`v2/projects/${AUTH_PROJECT}/tenants`, { enableAnonymousUser: false });
    const auth = await startForwarder(world, () => `http://${emulators.auth}`, {
      change: (request) =>
        void Object.assign(request, { raw: JSON.stringify({ ...JSON.parse(request.raw), tenantId }) }),
    });
    world.env.FIREBASE_AUTH_EMULATOR_HOST = new URL(auth).host;
    expect(await visit(world)).toEqual({
      'sign-in': like(/ADMIN_ONLY_OPERATION.*Sign-in method > Anonymous/),
    });
  });

  test("signs in with the page's key, and says so when Google refuses it", async () => {
    const world = await live();
    await world.cli('init', '--project-id', world.env.FIREBASE_PROJECT_ID, '--api-key', 'from-the-page');
    const keys = [];
    const error = { status: 'INVALID_ARGUMENT', message: 'API key not valid. Please pass a valid API key.' };
    const auth = await startHttp(
      ({ url }) => keys.push(url.searchParams.get('key')) && { status: 400, body: { error } },
    );
    world.defer(() => auth.close());
    world.env.FIREBASE_AUTH_EMULATOR_HOST = new URL(auth.origin).host;
    expect(await visit(world)).toEqual({ 'sign-in': like(/key not valid.*data-api-key/) });
    expect(keys).toEqual(['from-the-page']);
  });

  const message = { kind: 'text', required: true };
  const topic = { kind: 'choice', options: ['a', 'b', 'c'] };
  const TODAY = {
    contact: { fields: { message } },
    quote: { fields: { message, topic } },
    inner: { senders: 'server' },
  };
  const quote = (fields) => ({ types: { ...TODAY, quote: { fields } } });

  test.each([
    ['a type', { types: { contact: TODAY.contact } }, 'they refuse the type quote'],
    ['a field', quote({ message }), 'they do not know quote.topic'],
    [
      'an option',
      quote({ message, topic: { ...topic, options: ['a', 'b'] } }),
      'they refuse a valid quote.topic',
    ],
    [
      'a longer text',
      quote({ message: { ...message, max: 9999 }, topic }),
      'they refuse a valid quote.message',
    ],
    ['a required field', quote({ message: { kind: 'text' }, topic }), 'they take an invalid quote.message'],
    ['a closed type', { types: { ...TODAY, inner: {} } }, 'they take the type inner'],
    ['the throttle', { types: TODAY, relay: { throttle: 0 } }, 'they take a second message'],
  ])(
    'finds deployed rules that do not know %s, although a message arrives',
    async (_, earlier, difference) => {
      const world = await live({ types: TODAY, relay: { throttle: '10m' } });
      await deploy(world, rulesOf(earlier));
      await world.work();
      expect(await visit(world)).toEqual({
        'deployed rules': like(`${difference}.*deploy --only firestore --project demo-`),
      });
      expect(world.slack.posts).toHaveLength(1);
      expect(await leftOf(world)).toEqual([0, 0]);
    },
  );

  test('finds rules that still let anonymous visitors send the only type, or that still throttle', async () => {
    const world = await live({ types: { contact: { senders: 'signed-in' } }, relay: { throttle: 0 } });
    await deploy(world, rulesOf({ types: { contact: {} }, relay: { throttle: '10m' } }));
    await world.work();
    expect(await visit(world)).toEqual({ 'deployed rules': like(/take the type contact.*they throttle/) });
  });

  test('makes a proof, and finds rules that differ from the settings in asking for one', async () => {
    const settings = (proof) => ({ types: { contact: { proof, fields: { message: { kind: 'text' } } } } });
    const world = await live(settings(true));
    await world.work();
    expect(await visit(world)).toEqual({});
    await deploy(world, rulesOf(settings(false)));
    expect((await visit(world))['deployed rules']).toMatch(/take contact without a proof/);

    const other = await live(settings(false));
    await deploy(other, rulesOf(settings(true)));
    expect((await visit(other))['deployed rules']).toMatch(/ask for a proof with contact/);
  });

  test('finds rules of an earlier release, and rules that were never deployed', async () => {
    const world = await live();
    await deploy(world, readFileSync(`${ROOT}test/browser/released/1/firestore.rules`, 'utf8'));
    expect(await visit(world)).toEqual({
      write: like(/refuse a valid/),
      'deployed rules': like(/they refuse/),
    });
    await deploy(
      world,
      "rules_version = '2'; service cloud.firestore { match /a/{b} { allow read: if false; } }",
    );
    expect((await visit(world)).write).toMatch(/hookpost generate.*App Check/);
  });

  test.each([
    [
      'match /{all=**} { allow read, write: if true; }',
      /read a message, list messages, change a message, delete/,
    ],
    [
      'match /messages/{id} { allow read: if resource.data.uid == request.auth.uid; }',
      /may read a message, list messages\./,
    ],
    ['match /messages/{id} { allow update: if request.auth != null; }', /may change a message\./],
    ['match /messages_hookpost/{id} { allow get; }', /may read the postman's state\./],
  ])("finds the rule %s, and touches nobody else's message", async (rule, opening) => {
    const world = await live();
    const id = await world.send('A customer');
    const open = `match /databases/{database}/documents { ${rule} }`;
    await deploy(world, mergeRules(world.config).text.replace(/}\s*$/, `${open} }`));
    await world.work();
    expect((await visit(world)).privacy).toMatch(opening);
    expect((await world.messages()).map((each) => each.id)).toEqual([id]);
  });

  test('says that no postman takes it, and removes it, also after Ctrl-C', async () => {
    const world = await live();
    expect(await visit(world, '--wait', '1s')).toEqual({
      delivery: like(/No postman took.*within 1 s.*--wait/),
    });
    const running = world.start(['doctor', '--as-visitor', '--wait', '10m']);
    await running.says(/Waiting up to/);
    expect((await running.stop('SIGINT')).status).toBe(1);
    expect(await leftOf(world)).toEqual([0, 0]);
  });

  test('waits for a scheduled run, and signs in as a user for a type that needs one', async () => {
    const world = await live({ types: { members: { senders: 'signed-in', fields: { message } } } });
    const visiting = visit(world, '--wait', '1m');
    await world.counted({ pending: 1 });
    await world.runOnce();
    expect(await visiting).toEqual({});
    expect(world.slack.count('Signed in as')).toBe(1);
  });
});

const ORIGINS = ['https://shop.example', 'https://*.shop.example'];

onBothQueues('doctor --as-visitor through a relay', (kind) => {
  test('passes behind a proxy, from each origin, and counts as no refusal', async () => {
    const world = await setUp(kind);
    const strip = (request) => void Object.assign(request.url, { pathname: request.url.pathname.slice(6) });
    const url = `${await startForwarder(world, () => server.url, { change: strip })}/forms`;
    await world.configure(two({ relay: { url, origins: ORIGINS } }));
    if (kind === 'firestore') await Promise.all([world.cli('generate'), world.loadRules()]);
    const server = await world.serve();
    const result = await visit(world);
    expect(result).toEqual({});
    expect(result.all.map(({ finding }) => finding)).toEqual(
      expect.arrayContaining([
        'https://shop.example may post',
        'https://www.shop.example may post',
        `the visitor lands on ${url}/thanks`,
      ]),
    );
    await server.stop();
    expect(world.slack.posts).toHaveLength(2);
    expect(await world.messages()).toEqual([]);
    expect((await world.json('status')).refused).toEqual([]);
  });
});

/** `serve` on SQLite, behind a proxy with the given faults. */
async function served(faults = {}, settings = {}, ...args) {
  const world = await setUp('sqlite');
  const url = await startForwarder(world, () => server.url, faults);
  world.settle = (own) => world.configure({ ...own, relay: { url, origins: ORIGINS, ...own.relay } });
  await world.settle(settings);
  const server = await world.serve(...args);
  return world;
}

test.each([
  [
    'redirects',
    { change: () => ({ status: 301, headers: { location: 'https://other.example/' } }) },
    { relay: like(/redirects to/) },
  ],
  ['serves a site', { change: () => ({ body: '<html>' }) }, { relay: like(/not Hookpost's script/) }],
  [
    'has no relay behind it',
    { change: () => ({ status: 502 }) },
    { relay: like(/HTTP 502.*Start `hookpost serve`/) },
  ],
  [
    'keeps OPTIONS',
    { change: ({ method }) => method === 'OPTIONS' && { status: 405 } },
    { preflight: like(/HTTP 405/) },
  ],
  [
    'keeps /thanks',
    { change: ({ url }) => url.pathname === '/thanks' && { status: 404 } },
    { redirect: like(/HTTP 404/) },
  ],
  [
    'adds CORS headers',
    {
      changeAnswer: ({ headers }) =>
        Object.assign(headers, {
          'access-control-allow-origin': `${headers['access-control-allow-origin']}, *`,
        }),
    },
    { preflight: like(/CORS headers/), form: like(/may not read/) },
  ],
])('a proxy that %s is found', async (_, faults, failures) => {
  const world = await served(faults);
  expect(await visit(world)).toEqual(failures);
  expect(await world.messages()).toEqual([]);
});

test('a relay that is not running, and one that was not restarted, are found', async () => {
  const world = await served();
  await world.settle({ relay: { url: `http://127.0.0.1:${await freePort()}` } });
  expect(await visit(world)).toEqual({ relay: like(/no answer \(ECONNREFUSED\)/) });
  await world.settle({ relay: { origins: 'https://new.example' }, types: { quote: {} } });
  expect(await visit(world)).toEqual({
    script: like(/Reload \(SIGHUP\) or restart/),
    preflight: like(/Reload \(SIGHUP\) or restart/),
    form: like(/404.*Reload \(SIGHUP\) or restart/),
  });
  await world.settle({ destinations: { support: { url: world.slack.url('new') } } });
  expect(await visit(world)).toEqual({
    'delivery to support': like(/another URL.*Reload \(SIGHUP\) or restart/),
  });
});

test('a relay that still posts to a removed destination, or lacks `next`, is found', async () => {
  const destinations = { a: { kind: 'webhook' }, b: { kind: 'webhook' } };
  const sink = await startHttp(() => ({}));
  for (const [name, each] of Object.entries(destinations)) each.url = `${sink.origin}/${name}`;
  const world = await served({}, { destinations, types: { contact: { to: ['a', 'b'] } } });
  world.defer(() => sink.close());
  await world.settle({ destinations, types: { contact: { to: 'a', next: `${sink.origin}/done` } } });
  expect(await visit(world)).toEqual({
    delivery: like(/other types or destinations/),
    redirect: like(/not to `next`/),
  });
});

test('a relay with another queue, or no postman, does not pass', async () => {
  const world = await served({}, {}, '--no-postman');
  expect(await visit(world, '--wait', '500ms')).toEqual({ delivery: like(/No postman took/) });
  world.env.HOOKPOST_DB = join(world.folder, 'other.db');
  expect(await visit(world)).toEqual({ form: like(/nothing was sent/) });
  expect(await world.messages()).toEqual([]);
  writeFileSync(world.env.HOOKPOST_DB, '');
  expect(await visit(world)).toEqual({ form: like(/another queue/) });
});

test('a destination that is paused, failing or revoked is named', async () => {
  const world = await served();
  await world.cli('pause', 'support');
  expect(await visit(world)).toEqual({ 'delivery to support': like(/paused.*hookpost resume support/) });
  await world.cli('resume', 'support');
  world.slack.reply = () => ({ status: 503 });
  // On a busy machine, the postman may not have tried by then.
  await eventually(async () =>
    expect(await visit(world, '--wait', '3s')).toEqual({
      'delivery to support': like(/not accepted within 3 s: HTTP 503/),
    }),
  );
  world.slack.reply = () => ({ status: 404, body: 'no_service' });
  expect((await visit(world))['delivery to support']).toMatch(/no_service.*Correct its URL/);
  expect(await world.messages()).toEqual([]);
});

test('a destination that the message does not go to is named, and --type reaches it', async () => {
  const world = await setUp('sqlite');
  world.env.PORT = String(await freePort());
  await world.configure((slack) => ({ ...two()(slack), types: { one: { to: 'a' }, other: { to: 'b' } } }));
  await world.serve();
  const { all } = await visit(world);
  expect(all).toContainEqual(
    expect.objectContaining({ result: 'warn', name: 'delivery to b', fix: 'Add --type other.' }),
  );
  expect(await visit(world, '--type', 'other')).toEqual({});
  expect(world.slack.posts.map(({ hook }) => hook)).toEqual(['a', 'b']);
});
