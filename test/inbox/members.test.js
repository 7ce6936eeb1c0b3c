// What a member sees and may do. The same requests go to two inboxes, of which only one has a second client.
import { readdirSync, readFileSync } from 'node:fs';
import { DatabaseSync } from '@photostructure/sqlite';
import { expect, test } from 'vitest';
import { SignIns } from '../../src/access/sign-ins.ts';
import { asMember } from '../../src/access/viewer.ts';
import { identityOf } from '../../src/destinations/identity.ts';
import { sendMessage } from '../../src/operations/messages/send.ts';
import { withNote } from '../../src/queue/notes.ts';
import { changeDestination } from '../../src/records/kinds/destination.ts';
import { storeRefusals } from '../../src/records/kinds/refusals.ts';
import { recordsOf } from '../../src/records/records.ts';
import { HOUR } from '../../src/support/units/duration.ts';
import { pdf } from '../support/files.js';
import { insertAll, messageWith, request, signIn, tokenOf } from '../support/inbox.js';
import { ROOT } from '../support/process.js';
import { setUpTeam } from '../support/team.js';
import { onBothQueues, setUp } from '../support/world.js';

const NOW = Date.now();
const FATES = ['delivered', 'handled', 'pending', 'failed', 'spam'];
const OTHERS = FATES.map((fate) => `other-${fate}`);

function messagesOf(whose, type, to) {
  return FATES.map((fate, index) => {
    const payload = { name: whose, email: `${whose}@example.com`, message: `Hello from ${whose}` };
    const message = messageWith(
      fate,
      { id: `${whose}-${fate}`, type, payload, createdAt: NOW - index * HOUR },
      to,
    );
    const reply = { to: payload.email, state: 'failed' };
    return withNote(message, { id: 'n1', by: 'inbox', at: NOW, text: `Remark on ${whose}`, reply });
  });
}

/** Both clients' messages go to `shared` as well, which is held. */
async function setUpClients(kind, hasOther) {
  const world = await setUpTeam(kind, (settings, slack) => {
    settings.destinations.shared = { url: slack.url('shared') };
    for (const type of Object.values(settings.types)) type.to.push('shared');
    if (hasOther) return;
    delete settings.types.order;
    delete settings.destinations.bakery;
    delete settings.inbox.members.bo;
  });
  const { config, store } = world;
  const hold = (name, reason) => {
    const url = identityOf(config.destinations.get(name), {});
    const fault = { url, held: true, since: Date.now(), reason, failures: 3, ids: [] };
    return changeDestination(recordsOf(store), name, () => ({ fault }));
  };
  const refusal = (type) => ({ type, code: 'UNKNOWN_FIELD', field: `of-${type}`, count: 2, lastAt: NOW });
  await insertAll(world, messagesOf('own', 'appointment', 'practice'));
  await storeRefusals(recordsOf(store), [refusal('appointment')]);
  await hold('shared', hasOther ? 'it refused a cake' : 'no_service');
  if (!hasOther) return world;

  await insertAll(world, messagesOf('other', 'order', 'bakery'));
  const attach = [{ field: 'sketch', name: 'cake.pdf', chunks: [pdf()] }];
  const id = await sendMessage(config, store, 'order', [['message', 'A sketch']], { attach });
  await storeRefusals(recordsOf(store), [refusal('order'), { ...refusal('ordr'), code: 'FORM_NOT_FOUND' }]);
  await hold('bakery', 'channel_is_archived');
  return Object.assign(world, { fileId: (await world.get(id)).files[0].id });
}

const VIEWS = ['', 'to-handle', 'waiting', 'failed', 'spam', 'delivered'].map((state) => `?state=${state}`);
const LISTS = [
  ...VIEWS,
  ...['?type=order', '?type=order&state=spam', '?q=hello', '?q=other', '?q=remark', '?q=other-failed'],
  ...[`?after=${NOW}_other-failed`, '?done=paused:bakery'],
];
const ACTIONS = ['handled', 'not-handled', 'spam', 'not-spam', 'retry', 'delete', 'delete-for-good'];
const ids = (list) => list.map((id) => ['id', id]);

/** For each route of the inbox, requests that would show another client's messages or settings, as `[path, form]`. */
const probesFor = (fileId) => ({
  'GET /inbox/script.js': [['/script.js']],
  'GET /inbox/sign-in': [['/sign-in?next=/messages/other-failed']],
  'POST /inbox/sign-in': [['/sign-in', [['email', 'bo@bakery.example']]]],
  'POST /inbox/zone': [['/zone', [['zone', 'UTC']]]],
  'GET /inbox': LISTS.map((query) => [query]),
  'GET /inbox/export.csv': LISTS.map((query) => [`/export.csv${query}`]),
  'GET /inbox/overview': [['/overview']],
  'GET /inbox/messages/:id': [...OTHERS, ...FATES.map((fate) => `own-${fate}`)].map((id) => [
    `/messages/${id}`,
  ]),
  'GET /inbox/files/:id': [[`/files/${fileId}`]],
  'GET /inbox/delete': [['/delete?id=other-failed'], ['/delete?id=other-failed&id=own-failed']],
  'POST /inbox/messages/:id/notes': ['note', 'reply', 'again'].map((action) => [
    '/messages/other-delivered/notes',
    Object.entries({ action, text: 'Hi', note: 'n1' }),
  ]),
  'POST /inbox/messages': ACTIONS.flatMap((action) => [
    ['/messages', [['action', action], ...ids(['other-failed']), ['opened', 'yes']]],
    ['/messages', [['action', action], ...ids([...OTHERS, 'own-failed'])]],
  ]),
  'POST /inbox/destinations/:name/pause': ['bakery', 'practice'].map((name) => [
    `/destinations/${name}/pause`,
    [],
  ]),
  'POST /inbox/destinations/:name/resume': ['bakery', 'shared'].map((name) => [
    `/destinations/${name}/resume`,
    [],
  ]),
  'POST /inbox/sign-out': [['/sign-out', []]],
});

/** Without what differs between any two sign-ins or moments. */
async function answerTo(member, [path, form]) {
  const { status, headers, html } = await (form ? member.post(path, form) : member.get(path));
  const body = html.replace(/<style>[\s\S]*?<\/style>|name="(csrf|key)" value="\w+"/g, '');
  return { status, location: headers.get('location'), body };
}

onBothQueues('a member', (kind) => {
  test.each([
    ['an editor', 'ana'],
    ['a reader', 'rita'],
  ])('who is %s gets the same from every route, whether or not there is another client', async (_, name) => {
    const [alone, beside] = [await setUpClients(kind, false), await setUpClients(kind, true)];
    const probes = probesFor(beside.fileId);
    const routes = beside.inbox.routes.filter(({ method }) => method !== 'ALL');
    expect(new Set(Object.keys(probes))).toEqual(
      new Set(routes.map(({ method, path }) => `${method} ${path}`)),
    );

    const others = async () => (await beside.messages()).filter(({ type }) => type === 'order');
    const [othersBefore, allBefore] = [await others(), await beside.messages()];
    const members = [await alone.as(name), await beside.as(name)];
    expect((await members[1].get()).text).toContain('Hello from own');
    for (const probe of Object.values(probes).flat()) {
      const [expected, found] = await Promise.all(members.map((member) => answerTo(member, probe)));
      expect(found, JSON.stringify(probe)).toEqual(expected);
      expect(found.status, JSON.stringify(probe)).toBeLessThan(500);
    }
    expect(await others()).toEqual(othersBefore);
    if (name === 'rita') expect(await beside.messages()).toEqual(allBefore);
    else expect(await beside.get('own-failed')).toBeUndefined();
    expect((await beside.json('status')).destinations.map(({ state }) => state)).toEqual([
      'ok',
      'held',
      'ok',
      'held',
    ]);
  });

  test('with several types, or all, has their sum in lists, counts and the chart', async () => {
    const world = await setUpTeam(kind, ({ types, inbox }) => {
      types.third = { to: 'mail' };
      inbox.members.ana.types.push('order');
    });
    const all = [messagesOf('a', 'appointment'), messagesOf('b', 'order'), messagesOf('c', 'third')];
    await insertAll(world, all.flat());
    for (const [name, count] of [
      ['rita', 1],
      ['ana', 2],
      ['sam', 3],
    ]) {
      const member = await world.as(name);
      const { text } = await member.get('/overview');
      expect(text).toContain(
        `All messages ${5 * count} To handle ${3 * count} Waiting ${count} Failed ${count} Spam ${count}`,
      );
      expect(text).toContain(`Delivered ${2 * count} Waiting ${count} Failed ${count} Spam ${count}`);
      expect((await member.get('?state=to-handle')).text.match(/Hello from/g)).toHaveLength(3 * count);
    }
    expect(await (await world.as('ana')).ids('?type=order&state=failed')).toEqual(['b-failed']);
  });

  test('pages through their own messages, however many of others lie between', async () => {
    const types = Array.from({ length: 14 }, (_, index) => `t${index}`);
    const world = await setUpTeam(kind, (settings) => {
      for (const type of types) settings.types[type] = { to: 'mail' };
      settings.inbox.members.ana.types = types;
      settings.inbox.members.bo.types = types.slice(0, 2);
    });
    const all = Array.from({ length: 480 }, (_, index) =>
      messageWith('delivered', {
        id: `m${index}`,
        type: index % 8 ? 'order' : `t${(index / 8) % 2}`,
        createdAt: NOW - index,
      }),
    );
    await insertAll(world, all);
    const theirs = all.filter(({ type }) => type !== 'order').map(({ id }) => id);
    for (const member of [await world.as('ana'), await world.as('bo')]) {
      expect(await member.ids()).toEqual(theirs);
      expect((await member.get('?q=zebra')).next).toBeUndefined();
    }
  });

  test('is named in what they do, has the buttons of their role, and gets their own files', async () => {
    const world = await setUpClients(kind, true);
    const [ana, rita, bo, sam] = await Promise.all(['ana', 'rita', 'bo', 'sam'].map(world.as));
    await ana.act('handled', 'own-delivered');
    expect((await rita.get('/messages/own-delivered')).text).toContain('Marked as handled by ana');
    expect((await bo.get(`/files/${world.fileId}`)).html).toMatch(/^%PDF/);
    expect((await rita.get('/export.csv')).html).toContain('Hello from own');

    for (const path of ['', '/messages/own-failed', '/overview'])
      expect((await rita.get(path)).html).not.toMatch(/name="action"|type="checkbox"|\/destinations\//);
    const refused = await rita.act('handled', 'own-failed');
    expect(refused.status).toBe(403);
    expect(refused.text).toContain('but not change them');

    const overview = await sam.get('/overview');
    expect(overview.text).toContain('channel_is_archived');
    expect(overview.html).not.toContain('/destinations/');
    expect((await sam.post('/destinations/bakery/pause')).status).toBe(403);
    expect((await (await world.as()).post('/destinations/bakery/pause')).status).toBe(303);
  });

  test('who is changed or removed is so in the browsers that are signed in', async () => {
    const world = await setUpClients(kind, true);
    const [ana, rita, bo, sam, owner] = await Promise.all(
      ['ana', 'rita', 'bo', 'sam', undefined].map(world.as),
    );
    const unused = (await world.cli('inbox', '--as', 'bo')).stdout.trim();
    const { url } = await world.restart(({ inbox: { members } }) => {
      members.ana = { ...members.ana, types: ['order'], role: 'reader' };
      members.rita.email = 'successor@dentist.example';
      members.sam.email = 'Sam <SAM@studio.example>';
      delete members.bo;
    });
    const get = ({ cookie }) => request(`${url}/inbox`, { cookie });
    const { text, html } = await get(ana);
    expect(text).toContain('from other');
    expect(text).not.toContain('from own');
    expect(html).not.toContain('name="action"');
    await expect(signIn(unused, { server: url })).rejects.toThrow('401');
    const statuses = await Promise.all([rita, bo, sam, owner].map(async (each) => (await get(each)).status));
    expect(statuses).toEqual([401, 401, 200, 200]);
    expect((await bo.get()).status).toBe(401);
  });
});

test("whatever a member is called, no release takes their pass for the owner's or an operator's", async () => {
  const names = ['inbox', 'U012AB3CD', 'learner'];
  const world = await setUpTeam('sqlite', (settings) => {
    for (const name of names) settings.inbox.members[name] = { types: ['appointment'], role: 'editor' };
    settings.slackApp = { operators: ['U012AB3CD'] };
  });
  await world.write('order', 'Cake');
  const id = await world.write('appointment', 'Teeth');
  for (const name of names) expect(await (await world.as(name)).ids()).toEqual([id]);
  // Every release lets in a pass whose `by` is `inbox` or an operator's id, and no other.
  const { session } = (await world.store.shared.get('inbox')).value;
  expect(session.map(({ by }) => by)).toEqual(names.map((name) => `member:${name}`));

  const learner = await world.as('learner');
  await learner.act('spam', id);
  expect((await learner.get(`/messages/${id}`)).text).toContain('Marked as spam by learner');
});

test('a member who signs in again and again signs nobody else out', async () => {
  const world = await setUpTeam('sqlite');
  const [owner, bo, first] = [await world.as(), await world.as('bo'), await world.as('ana')];
  const ownersLink = await world.inbox.link();
  const signIns = new SignIns(world.config, recordsOf(world.store));
  const link = () => signIns.createLink(world.inbox.url, asMember(world.config.inbox.members.get('ana')));
  for (let count = 0; count < 210; count++) await signIns.signIn(tokenOf(await link()), 'browser');
  const statuses = await Promise.all([owner, bo, first].map(async (each) => (await each.get()).status));
  expect(statuses).toEqual([200, 200, 401]);
  expect((await request(ownersLink)).status).toBe(200);
});

test('`inbox --as` prints a link for the relay, another address or this machine', async () => {
  const world = await setUpTeam('sqlite');
  expect((await world.cli('inbox', '--as', 'ana')).stdout).toMatch(
    /^https:\/\/forms.studio.example\/inbox\/sign-in/,
  );
  expect((await world.cli('inbox', '--as', 'ana', '--url', 'https://b.example')).stdout).toMatch(
    /^https:\/\/b.example/,
  );
  expect((await world.cli('inbox', '--as', 'anna')).stderr).toContain(
    'There is no member "anna". The settings have: ana,',
  );
  expect((await world.cli('inbox', '--as', 'ana', '--sign-out')).stderr).toContain('signs everyone out');

  await world.write('order', 'Cake');
  const id = await world.write('appointment', 'Teeth');
  const link = await world.start(['inbox', '--as', 'ana', '--port', '0']).says(/http:\S+token=\S+/);
  expect(await (await signIn(link)).ids()).toEqual([id]);
});

test('on SQLite, only members with types bring their index, and the counts are the same without it', async () => {
  const world = await setUpTeam('sqlite');
  const plain = await setUp('sqlite');
  const found = [];
  for (const each of [world, plain]) {
    await insertAll(each, [...messagesOf('a', 'appointment'), ...messagesOf('b', 'order')]);
    const { store, env } = each;
    const db = new DatabaseSync(env.HOOKPOST_DB);
    const indexes = db.prepare("SELECT 1 FROM sqlite_master WHERE name = 'messages_of_type'").all().length;
    db.close();
    const spans = [{ since: 0, until: NOW }];
    found.push([
      indexes,
      await store.count({ type: 'order' }),
      await store.totals(9, 'order'),
      await store.countIn(spans, 'order'),
    ]);
  }
  const others = { pending: 1, failed: 1, spam: 1 };
  const counts = [{ ...others, delivered: 2 }, { all: 5, toHandle: 3 }, [{ ...others, delivered: 1 }]];
  expect(found).toEqual([
    [1, ...counts],
    [0, ...counts],
  ]);
});

test('no page reaches the queue but through an operation', () => {
  const files = readdirSync(`${ROOT}src/inbox`, { recursive: true }).filter((file) => file.endsWith('.ts'));
  const direct = /\bstore\.(?!js)\w|existingAmong|COMMAND_LINE/;
  expect(files.filter((file) => direct.test(readFileSync(`${ROOT}src/inbox/${file}`, 'utf8')))).toEqual([]);
});

test.each([
  [{ members: { ana: null } }, /members\.ana must be keys and values/],
  [{ members: { ana: { types: null } } }, /ana\.types must be a list/],
  [{ members: { ana: { types: [] } } }, /at least one type/],
  [{ members: { ana: { type: 'order' } } }, /nearest valid key is "types"/],
  [{ members: { ana: { types: ['ordr'] } } }, /The nearest is "order"/],
  [{ members: { ana: { role: 'owner' } } }, /must be one of: reader, editor/],
  [{ members: { ana: { email: 'ana' } } }, /must be an email address/],
  [{ members: { a: { email: 'a@b.example' }, b: { email: 'A@B.example' } } }, /b\.email is that of a too/],
  [{ mailVia: 'bakery' }, /must name a destination of kind email: mail/],
  [{ remindAfter: 2 }, /must be a duration/],
  [{ links: true }, /links needs relay\.url/],
])('the settings refuse inbox: %j', async (inbox, problem) => {
  const world = await setUpTeam('sqlite');
  await expect(
    world.restart((settings) =>
      Object.assign(settings, { inbox, relay: {}, types: { order: { to: 'mail' } } }),
    ),
  ).rejects.toThrow(problem);
});
