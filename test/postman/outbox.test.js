import { expect, test, vi } from 'vitest';
import { Outbox, timingOf } from '../../src/postman/outbox/outbox.ts';
import { ALERTS } from '../../src/records/kinds/alerts.ts';
import { Records } from '../../src/records/records.ts';
import { alertsTo, opsOf } from '../support/alerts.js';
import { startMail } from '../support/mail.js';
import { setUpSpam } from '../support/spam.js';
import { CONTACT } from '../support/types.js';
import { fakeClock, onBothQueues, setUp } from '../support/world.js';

const [MINUTE, HOUR] = [60_000, 3_600_000];

const settings = (more) => (slack) => ({
  destinations: { support: { url: slack.url('support'), rate: 0 }, ops: opsOf(slack), ...more },
  types: { contact: { ...CONTACT, to: 'support' } },
  postman: { alertTo: 'ops', retry: { first: '1m' } },
});

const outboxOf = ({ store, log, config }, clock) =>
  new Outbox({ records: new Records(store.shared, clock), log }, ALERTS, timingOf(config));

const REMINDER = { event: 'reminder', to: 'support', type: 'contact', count: 1, ids: [] };

onBothQueues('an entry of the outbox', (kind) => {
  test('is said once however many say it, and again after its key has ended', async () => {
    const world = await setUp(kind, settings());
    const say = () => outboxOf(world).say('reminder', REMINDER);
    expect((await Promise.all([say(), say(), say()])).filter(Boolean)).toHaveLength(1);
    await Promise.all([world.runOnce(), world.runOnce()]);
    expect(await say()).toBe(false);
    await world.runOnce();
    expect(world.slack.count('Nobody has handled 1 contact message', 'support')).toBe(1);

    const outbox = outboxOf(world);
    await outbox.refresh();
    await outbox.end('reminder');
    expect(await say()).toBe(true);
    await world.runOnce();
    expect(world.slack.count('Nobody has handled 1 contact message', 'support')).toBe(2);
  });

  test('that keeps failing is not tried without a pause by two postmen whose clocks disagree', async () => {
    const world = await setUp(kind, settings());
    let now = Date.now();
    const [right, ahead] = [0, HOUR].map((by) => outboxOf(world, { now: () => now + by }));
    const fail = vi.fn(async () => ({ outcome: { result: 'unavailable' } }));
    async function takeTurns() {
      for (let turn = 0; turn < 5; turn++) {
        await ahead.sendNext(fail);
        await right.refresh();
      }
    }
    await right.say('reminder', REMINDER);
    await takeTurns();
    expect(fail).toHaveBeenCalledTimes(2);

    now += MINUTE;
    await right.refresh();
    expect(right.dueAt()).toBeLessThanOrEqual(now + world.config.postman.lease);
  });

  test("waits at its destination's gate, and is retried after a fault", async () => {
    const [world, clock] = [await setUp(kind, settings()), fakeClock()];
    await world.cli('pause', 'support');
    await outboxOf(world).say('reminder', REMINDER);
    await world.runOnce({ clock });
    expect(world.slack.requests).toEqual([]);

    await world.cli('resume', 'support');
    world.slack.reply = () => ({ status: 500 });
    for (const _ of [1, 2]) await world.runOnce({ clock });
    expect(world.slack.requests).toHaveLength(1);

    world.slack.reply = undefined;
    clock.advance(2 * MINUTE);
    await world.runOnce({ clock });
    expect(world.slack.count('Nobody has handled 1 contact message', 'support')).toBe(1);
  });

  test('that a firewall turns away holds up no message', async () => {
    const world = await setUp(kind, settings());
    world.slack.reply = ({ raw }) => raw.includes('Nobody') && { status: 403 };
    await outboxOf(world).say('reminder', REMINDER);
    await world.send('Hello');
    expect(await world.runOnce()).toMatchObject({ delivered: 1, faults: 1 });
    expect((await world.json('status')).destinations[0].state).toBe('ok');
  });

  test('goes to an address alone, and one that is put off or refused holds up no other', async () => {
    const mail = await startMail();
    const names = ['grey', 'gone', 'ada'];
    const members = Object.fromEntries(names.map((name) => [name, { email: `${name}@example.com` }]));
    const world = await setUp(kind, (slack) => ({
      ...settings({ mail: mail.settings({ to: 'owner@site.example' }) })(slack),
      relay: { url: 'https://forms.site.example' },
      inbox: { mailVia: 'mail', members },
    }));
    const replies = { 'grey@example.com': '451 Try later', 'gone@example.com': '550 5.1.1 No such user' };
    mail.reply = (step, address) => step === 'to' && replies[address];
    for (const member of names) await outboxOf(world).say(member, { event: 'sign-in', member, next: '' });
    const clock = fakeClock();
    await world.runOnce({ clock });
    expect(mail.mails).toMatchObject([{ recipients: ['ada@example.com'], subject: 'Sign in to your inbox' }]);
    expect((await world.json('status')).destinations[2]).toMatchObject({ name: 'mail', state: 'ok' });

    mail.reply = undefined;
    clock.advance(2 * MINUTE);
    await world.runOnce({ clock });
    expect(mail.mails.flatMap(({ recipients }) => recipients)).toEqual([
      'ada@example.com',
      'grey@example.com',
    ]);
  });

  test('for an address never goes to a chat', async () => {
    const world = await setUp(kind, settings());
    await outboxOf(world).say('link', { event: 'sign-in', member: 'ada', next: '' });
    await world.runOnce();
    expect(world.slack.requests).toEqual([]);
    expect((await world.json('status')).inboxMail).toEqual({
      waiting: 1,
      problem: 'the settings lack inbox.mailVia',
    });
  });

  test('that only a newer release knows is kept, and holds up no other', async () => {
    const world = await setUp(kind, settings());
    const newer = { id: 'n1', at: 1, notice: { event: 'fax', to: 'support' }, priority: 2 };
    await world.store.shared.put({ key: 'alerts', value: { entries: [newer], later: true } });
    await outboxOf(world).say('reminder', REMINDER);
    await world.runOnce();
    expect(world.slack.posts).toHaveLength(1);
    expect((await world.store.shared.get('alerts')).value).toMatchObject({ entries: [newer], later: true });
  });

  test('about spam quotes nothing that was deleted while it waited', async () => {
    const world = await setUpSpam(kind, { block: ['casino'] }, settings());
    await world.cli('pause', 'ops');
    await world.write('casino one', { email: 'one@example.com' });
    const kept = await world.write('casino two');
    await world.runOnce();
    expect(JSON.stringify(await world.store.shared.get('alerts'))).not.toContain('casino');
    await world.cli('purge', '--sender', 'one@example.com', '--yes');
    await world.cli('resume', 'ops');
    await world.runOnce();
    expect(alertsTo(world.slack)).toMatchObject([{ event: 'spam', count: 1, messages: [{ id: kept }] }]);
  });
});

test('alerts and their keys are stored as earlier releases read them', async () => {
  const world = await setUp('sqlite', settings());
  const clock = fakeClock();
  await world.cli('pause', 'ops');
  world.slack.reply = ({ raw }) =>
    raw.includes('Refuse') ? { status: 400, body: 'invalid_payload' } : { status: 500 };
  const [failed, waits] = [await world.send('Refuse'), await world.send('Wait')];
  await world.runOnce({ clock });
  clock.advance(20 * MINUTE);
  world.slack.reply = () => ({ status: 404, body: 'no_service' });
  await world.runOnce({ clock });

  const ofSupport = { id: expect.stringMatching(/^alert-/), at: expect.any(Number), destination: 'support' };
  expect((await world.store.shared.get('alerts')).value).toEqual({
    outbox: [
      { ...ofSupport, event: 'failed', reason: 'invalid_payload', count: 1, messageId: failed },
      {
        ...ofSupport,
        event: 'held',
        kind: 'waiting',
        cause: 'failing',
        reason: 'HTTP 500',
        messageId: waits,
      },
      { ...ofSupport, event: 'held', reason: 'no_service' },
    ],
    held: ['support'],
    waits: [{ destination: 'support', cause: 'failing', messageId: waits }],
    incidents: [
      {
        destination: 'support',
        open: true,
        toldAt: expect.any(Number),
        untold: 0,
        reason: 'invalid_payload',
      },
    ],
    dropped: {},
    space: false,
    entries: [],
    said: {},
  });
});

test('what an earlier release has told is not told again, and its end and its summary are', async () => {
  const [world, clock] = [await setUp('sqlite', settings()), fakeClock()];
  const incident = { destination: 'support', open: true, toldAt: Date.now(), untold: 3, reason: 'no_text' };
  await world.store.shared.put({
    key: 'alerts',
    value: { outbox: [], held: ['support'], incidents: [incident] },
  });
  world.slack.reply = ({ hook }) => hook === 'support' && { status: 404, body: 'no_service' };
  await world.send('Hello');
  await world.runOnce({ clock });
  expect(alertsTo(world.slack)).toEqual([]);

  world.slack.reply = undefined;
  clock.advance(HOUR);
  await world.runOnce({ clock });
  expect(alertsTo(world.slack)).toMatchObject([{ event: 'failed', count: 3 }, { event: 'recovered' }]);
});

test.each([
  ['text'],
  [[1, 2]],
  [{ outbox: 7, held: [null], routes: [], setAside: {}, trouble: 'yes', untold: [{}] }],
])('records that an edit has turned into %j stop no delivery and no status', async (value) => {
  const world = await setUp('sqlite', settings());
  for (const key of ['alerts', 'postman', 'held', 'destination:support', 'refusals', 'unverified'])
    await world.store.shared.put({ key, value, dueAt: key === 'held' ? 1 : undefined });
  await world.send('Hello');
  expect(await world.runOnce()).toMatchObject({ delivered: 1 });
  expect(await world.json('status')).toMatchObject({ delivered: 1, alerts: { waiting: 0 } });
});
