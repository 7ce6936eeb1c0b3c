import { expect, test } from 'vitest';
import { standIn } from '../../src/cli/dev/settings.ts';
import { parseConfig } from '../../src/config/load.ts';
import { dropDeliveries } from '../../src/queue/deliveries.ts';
import { confirmedRecord } from '../../src/records/kinds/confirmations.ts';
import { recordsOf } from '../../src/records/records.ts';
import { startMail } from '../support/mail.js';
import { eventually, fakeClock, onBothQueues, setUp } from '../support/world.js';
import { SERVICES } from './stand-ins/index.js';

const [MINUTE, HOUR] = [60_000, 3_600_000];
const WORDS = { subject: 'We have your message', text: 'We answer within a day.' };
const FIELDS = {
  friend: { kind: 'email' },
  name: { kind: 'text' },
  email: { kind: 'email' },
  message: { kind: 'text' },
};

async function setUpThanks(queue, { perDay, postman } = {}) {
  const mail = await startMail();
  const settings = (to) => (slack) => ({
    destinations: {
      team: { url: slack.url('team'), rate: 0 },
      other: { url: slack.url('other'), rate: 0 },
      thanks: mail.settings({ confirm: { ...WORDS, perDay }, digest: true }),
    },
    types: { contact: { to, fields: FIELDS } },
    postman,
  });
  const world = await setUp(queue, settings(['team', 'thanks']));
  return {
    mail,
    world,
    settings,
    from: (email, more) => world.send('', { payload: { email, message: 'Hello', ...more } }),
    reached: () => mail.mails.flatMap(({ recipients }) => recipients),
    async noteOn(id) {
      const { state, hookpost } = { ...(await world.get(id)), state: await world.state(id) };
      const { result, reason } = hookpost.history.findLast(({ destination }) => destination === 'thanks');
      return [state, result, reason].filter(Boolean).join(', ');
    },
  };
}

test("a confirmation has the owner's words, and none of the visitor's", async () => {
  const { mail, world } = await setUpThanks('sqlite');
  const payload = {
    friend: 'casino@evil.example',
    name: 'Casino',
    email: 'ada@example.com',
    message: 'Casino',
  };
  await world.send('', { id: 'casino', payload });
  await world.runOnce();
  const [{ recipients, subject, text, source, headers }, ...more] = mail.mails;
  expect(recipients).toEqual(['ada@example.com']);
  expect(subject).toEqual(WORDS.subject);
  expect(text.trim()).toEqual(WORDS.text);
  expect(more).toEqual([]);
  expect(source).not.toMatch(/casino/i);
  expect(headers.get('auto-submitted')).toBe('auto-replied');
});

onBothQueues('confirmations', (queue) => {
  test('go once a day to a mailbox, however it is spelled', async () => {
    const { world, from, reached, noteOn } = await setUpThanks(queue);
    const clock = fakeClock();
    const ids = [];
    for (const email of [
      'ada.l@gmail.com',
      'ADA.L@gmail.com',
      'adal+1@googlemail.com',
      'ada.l@example.com',
      'adal@example.com',
    ])
      ids.push(await from(email));
    expect(await world.runOnce({ clock })).toEqual({ delivered: 8, failed: 0, faults: 0 });
    expect(reached()).toEqual(['ada.l@gmail.com', 'ada.l@example.com', 'adal@example.com']);
    expect(await noteOn(ids[1])).toMatch(/^delivered, skipped, .*within a day/);
    expect((await world.cli('show', ids[1])).stdout).toMatch(/^To thanks +skipped/m);

    for (const [hours, count] of [
      [23.9, 3],
      [0.2, 4],
    ]) {
      clock.advance(hours * HOUR);
      await from('ada.l@gmail.com');
      await world.runOnce({ clock });
      expect(reached()).toHaveLength(count);
    }
  });

  test('come from each destination that a visitor has written to', async () => {
    const mail = await startMail();
    const thanks = (subject) => mail.settings({ confirm: { ...WORDS, subject } });
    const world = await setUp(queue, (slack) => ({
      destinations: {
        team: { url: slack.url('team'), rate: 0 },
        one: thanks('Dentist'),
        two: thanks('Baker'),
      },
      types: {
        dentist: { to: ['team', 'one'], fields: FIELDS },
        baker: { to: ['team', 'two'], fields: FIELDS },
      },
    }));
    for (const type of ['dentist', 'baker', 'dentist', 'baker']) {
      await world.send('', { type, payload: { email: 'ada@example.com' } });
      await world.runOnce();
    }
    expect(mail.mails.map(({ subject }) => subject)).toEqual(['Dentist', 'Baker']);
  });

  test('stay within perDay, also across workers', async () => {
    const { world, from, reached, noteOn } = await setUpThanks(queue, { perDay: 3 });
    const ids = [];
    for (let index = 0; index < 12; index++) ids.push(await from(`v${index >> 1}@example.com`));
    const workers = await Promise.all([world.work(), world.work(), world.work()]);
    await world.counted({ delivered: 12 });
    await Promise.all(workers.map((worker) => worker.stop()));
    expect(reached().length).toBeOneOf([2, 3]);
    expect(new Set(reached()).size).toBe(reached().length);
    expect(await Promise.all(ids.map(noteOn))).toContainEqual(
      expect.stringMatching(/^delivered, skipped, .*3 a day/),
    );

    const clock = fakeClock();
    clock.advance(24.1 * HOUR);
    await from('next@example.com');
    await world.runOnce({ clock });
    expect(reached()).toContain('next@example.com');
  });

  test('to a missing, refused or put-off address are noted, and fail and hold nothing', async () => {
    const { mail, world, from, reached, noteOn } = await setUpThanks(queue);
    const replies = {
      gone: '550 5.1.1 <gone.sender.relay@example.com>: No such user',
      nowhere: '450 4.1.2 Domain not found',
    };
    mail.reply = (step, address) => step === 'to' && replies[address.match(/^[a-z]+/)[0]];
    const ids = [await from(undefined), await from('a%b@example.com')];
    for (const name of ['gone', 'nowhere'])
      for (const number of [1, 2, 3]) ids.push(await from(`${name}${number}@example.com`));
    await from('ada@example.com');
    const clock = fakeClock();
    await world.runOnce({ clock });
    await world.counted({ delivered: 6, pending: 3 });
    clock.advance(6 * MINUTE);
    await world.runOnce({ clock });
    await world.counted({ delivered: 9 });
    expect(await Promise.all([0, 1, 2, 5].map((index) => noteOn(ids[index])))).toEqual(
      [
        /no address/,
        /no address/,
        /skipped, the address was refused/,
        /^delivered, unavailable, SMTP 450/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
    expect(reached()).toEqual(['ada@example.com']);
    expect((await world.store.shared.get('destination:thanks'))?.value.trouble).toBeUndefined();
    expect(JSON.stringify(world.logs)).not.toContain('example.com');
  });

  test('never go out for spam', async () => {
    const { world, reached } = await setUpThanks(queue);
    const bot = {
      type: 'contact',
      payload: { email: 'ada@example.com' },
      extra: [{ name: '_gotcha', value: 'x' }],
    };
    await world.store.insert({ ...bot, id: 'direct', uid: 'u1', read: false, createdAt: 1, dueAt: 1 });
    const body = new URLSearchParams({ email: 'bob@example.com', _gotcha: 'x' });
    await world.relay().fetch(new Request('http://127.0.0.1/f/contact', { method: 'POST', body }));
    await world.runOnce();
    await world.counted({ spam: 2 });
    expect(reached()).toEqual([]);
  });

  test('alone never make a message delivered', async () => {
    const { world, settings, from, reached } = await setUpThanks(queue);
    await world.cli('pause', 'team');
    const id = await from('ada@example.com');
    await world.runOnce();
    // The message loses its other destination, under settings that have none to give it.
    const message = await world.get(id);
    await world.store.save([dropDeliveries(message, ['team'], 'gone', Date.now())]);
    expect(await world.state(id)).toBe('failed');
    expect((await world.get(id)).read).toBe(false);

    await world.configure(settings(['other', 'thanks']));
    await world.cli('retry', id);
    await world.runOnce();
    expect(await world.state(id)).toBe('delivered');
    expect(world.slack.count(id, 'other')).toBe(1);
    expect(reached()).toEqual(['ada@example.com']);
  });
});

test('a confirmation that an older release has noted, without its destination, counts for its day', async () => {
  const { world, from, reached } = await setUpThanks('sqlite');
  const clock = fakeClock();
  const record = { ...confirmedRecord('ada@example.com'), read: (stored) => stored ?? {} };
  await recordsOf(world.store).change(record, () => ({ by: '0123456789abcdef', at: clock.now() }));
  await from('ada@example.com');
  await world.runOnce({ clock });
  expect(reached()).toEqual([]);
  clock.advance(25 * HOUR);
  await from('ada@example.com');
  await world.runOnce({ clock });
  expect(reached()).toEqual(['ada@example.com']);
});

test('a confirmation outlasts an outage and then greylisting, and counts for the day on which it went', async () => {
  const { mail, world, from, reached } = await setUpThanks('sqlite', { perDay: 1 });
  const clock = fakeClock();
  async function runAfter(ms) {
    clock.advance(ms);
    await world.runOnce({ clock });
  }
  await from('ada@example.com');
  mail.reply = (step) => step === 'connect' && '421 Down';
  for (let hour = 0; hour < 5; hour++) await runAfter(2 * HOUR);
  mail.reply = (step) => step === 'to' && '450 4.7.1 Greylisted';
  await runAfter(2 * HOUR);
  mail.reply = undefined;
  await runAfter(2 * HOUR);
  expect(reached()).toEqual(['ada@example.com']);

  await from('bob@example.com');
  await runAfter(20 * HOUR);
  await from('eve@example.com');
  await runAfter(5 * HOUR);
  expect(reached()).toEqual(['ada@example.com', 'eve@example.com']);
});

test.each(['553 5.7.1 <forms@site.example>: Sender address rejected', '554 5.7.1 Relay access denied'])(
  "%j is the owner's to mend, and confirmations wait for that",
  async (reply) => {
    const { mail, world, from, reached } = await setUpThanks('sqlite');
    const clock = fakeClock();
    mail.reply = (step) => step === 'to' && reply;
    await from('ada@example.com');
    await world.runOnce({ clock });
    expect((await world.json('status')).destinations.at(-1)).toMatchObject({ name: 'thanks', state: 'held' });
    mail.reply = undefined;
    clock.advance(HOUR);
    await world.runOnce({ clock });
    expect(reached()).toEqual(['ada@example.com']);
  },
);

test("a confirmation that dev only previews does not use up the address's one", async () => {
  const { world, from, reached } = await setUpThanks('sqlite', { perDay: 1 });
  const unset = (destination) => [destination.name, { ...destination, unset: ['URL'] }];
  const config = {
    ...world.config,
    destinations: new Map([...world.config.destinations.values()].map(unset)),
  };
  await from('ada@example.com');
  await world.runOnce({ standIn: ({ name }) => standIn(config, name) });
  await from('ada@example.com');
  await world.runOnce();
  await world.counted({ delivered: 2 });
  expect(reached()).toEqual(['ada@example.com']);
});

test('a confirmation that is given up does not fail its message', async () => {
  const { mail, world, from } = await setUpThanks('sqlite', { postman: { retry: { giveUpAfter: '200ms' } } });
  await mail.stop();
  const id = await from('ada@example.com');
  await world.work();
  await world.counted({ delivered: 1, failed: 0 });
  expect((await world.json('show', id)).destinations[1]).toMatchObject({
    state: 'skipped',
    reason: expect.stringContaining('gave up'),
  });
});

test("doctor writes to no stranger: it signs in, or confirms to the owner's own address", async () => {
  const { mail, world, reached } = await setUpThanks('sqlite');
  expect((await world.cli('doctor', '--send-test')).stdout).toMatch(
    /ok +destination thanks +took the connection/,
  );
  expect(mail.logins).toHaveLength(1);
  expect(reached()).toEqual([]);
  const { url } = await world.serve();
  const { stdout } = await world.run(['doctor', '--as-visitor'], { env: { PORT: new URL(url).port } });
  expect(stdout).toMatch(/ok +delivery to thanks/);
  expect(reached()).toEqual(['forms@site.example']);
});

test.each([
  ['types: { t: { to: [thanks] } }', /:4: types.t.to has only a confirmation/],
  [
    'types: { t: { to: [team], fields: { a: { kind: text } }, routes: [{ when: { a: b }, to: thanks }] } }',
    /:4: types.t.routes.0.to has only/,
  ],
  ['types: { t: { to: [team] } }\npostman: { alertTo: thanks }', /:5: postman.alertTo names a confirmation/],
])('%s is refused', (rest, message) => {
  const thanks = JSON.stringify({ kind: 'email', url: '${UNSET}', from: 'a@b.example', confirm: WORDS });
  const text = `destinations:\n  team: { url: "http://127.0.0.1" }\n  thanks: ${thanks}\n${rest}`;
  expect(() => parseConfig(text, {}, 'hookpost.yaml')).toThrow(message);
  expect(() => parseConfig(`destinations:\n  thanks: ${thanks}`, {})).toThrow(/only a confirmation/);
});

onBothQueues('one form with routes', (queue) => {
  test('mails billing questions, sends large orders to Telegram and Teams, and confirms, all once despite an outage', async () => {
    const [mail, telegram, teams] = await Promise.all([
      startMail(),
      SERVICES.telegram.start(),
      SERVICES.teams.start(),
    ]);
    const world = await setUp(queue, {
      destinations: {
        mail: mail.settings({ to: 'billing@site.example' }),
        thanks: mail.settings({ confirm: WORDS }),
        phone: { ...telegram.settings, rate: 0 },
        team: { ...teams.settings, rate: 0 },
      },
      types: {
        contact: {
          to: ['team', 'thanks'],
          routes: [
            { when: { topic: 'billing' }, to: ['mail', 'thanks'] },
            { when: { seats: { min: 50 } }, to: ['phone', 'team', 'thanks'] },
          ],
          fields: {
            ...FIELDS,
            topic: { kind: 'choice', options: ['billing', 'sales'] },
            seats: { kind: 'number' },
          },
        },
      },
    });
    await mail.stop();
    const { url } = await world.serve();
    const forms = [...Array(4).fill({ topic: 'billing' }), { topic: 'sales', seats: 80 }, { seats: 2 }];
    for (const [index, form] of forms.entries()) {
      const body = new URLSearchParams({ ...form, email: `v${index}@example.com`, message: `M${index}M` });
      await fetch(`${url}/f/contact`, { method: 'POST', body, redirect: 'manual' });
    }
    await eventually(async () => {
      const { pending, destinations } = await world.json('status');
      expect(pending).toBe(6);
      expect(destinations.map(({ state }) => state)).toEqual(['failing', 'failing', 'ok', 'ok']);
    });
    await mail.start();
    await world.counted({ delivered: 6 });

    const marksIn = (posts) => posts.flatMap(({ text }) => text.match(/M\dM/g)).sort();
    expect(marksIn(mail.to('billing@site.example'))).toEqual(['M0M', 'M1M', 'M2M', 'M3M']);
    expect(marksIn(telegram.shown)).toEqual(['M4M']);
    expect(marksIn(teams.shown)).toEqual(['M4M', 'M5M']);
    expect(forms.map((_, index) => mail.to(`v${index}@example.com`).length)).toEqual([1, 1, 1, 1, 1, 1]);
  });
});
