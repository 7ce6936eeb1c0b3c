import { expect, test } from 'vitest';
import { KINDS } from '../../src/destinations/index.ts';
import { wordReminder } from '../../src/postman/outbox/reminder-wording.ts';
import { wordSpam } from '../../src/postman/outbox/spam-wording.ts';
import { MOST_LINES } from '../../src/postman/outbox/worded.ts';
import { alertsTo, opsOf } from '../support/alerts.js';
import { PITCH, PITCH_AGAIN } from '../support/form-texts.js';
import { buttonsIn, OPERATOR, setUpApp } from '../support/slack-requests.js';
import { setUpSpam } from '../support/spam.js';
import { eventually, fakeClock, onBothQueues, setUp } from '../support/world.js';

const HOUR = 3_600_000;
const BLOCK = { block: ['casino'] };
const withOps = (slack) => ({
  destinations: { slack: { url: slack.url('support'), rate: 0 }, ops: opsOf(slack) },
  postman: { alertTo: 'ops' },
});
const notices = ({ slack }, hook) => slack.to(hook).filter(({ text }) => text.includes('Hookpost has held'));

onBothQueues('the notice of held messages', (kind) => {
  test('comes at once, and then once a day with the count and the newest', async () => {
    const world = await setUpSpam(kind, BLOCK, withOps);
    const clock = fakeClock();
    const after = (hours) => {
      clock.advance(hours * HOUR);
      return world.runOnce({ clock });
    };
    await world.write('A bot', { _gotcha: 'x' });
    const first = await world.write('Our casino, see https://casino.example', { name: 'Ada' });
    await after(0);
    const reason = 'it has the blocked word "casino"';
    const line = {
      id: first,
      type: 'contact',
      reason,
      from: 'Ada',
      excerpt: 'Our casino, see casino.example',
    };
    expect(alertsTo(world.slack)).toEqual([{ event: 'spam', count: 1, messages: [line] }]);

    const ids = [];
    for (let index = 0; index < 14; index++) ids.unshift(await world.write(`casino ${index}`));
    await after(1);
    await world.mark('not-spam', ids[0]);
    await world.mark('spam', ids[1]);
    await after(22);
    expect(alertsTo(world.slack)).toHaveLength(1);
    expect(JSON.stringify(await world.store.shared.get('held'))).not.toContain('casino');
    await after(2);
    const { count, messages } = alertsTo(world.slack)[1];
    expect(count).toBe(12);
    expect(messages.map(({ id }) => id).sort()).toEqual(ids.slice(2, 12).sort());
    await after(25);
    expect(alertsTo(world.slack)).toHaveLength(2);
    expect(notices(world, 'support')).toEqual([]);
  });

  test('does not go when the owner has dealt with all of them', async () => {
    const world = await setUpSpam(kind, BLOCK, withOps);
    await world.fates('casino');
    const id = await world.write('casino again');
    await world.runOnce();
    await world.mark('not-spam', id);
    const clock = fakeClock();
    clock.advance(25 * HOUR);
    await world.runOnce({ clock });
    expect(alertsTo(world.slack)).toHaveLength(1);
    expect((await world.store.shared.get('held')).dueAt).toBeUndefined();
  });

  test("without alertTo goes to each type's first destination that people read", async () => {
    const fields = { message: { kind: 'text' } };
    const world = await setUpSpam(kind, BLOCK, (slack) => ({
      destinations: {
        crm: opsOf(slack),
        sales: { url: slack.url('sales') },
        help: { url: slack.url('help') },
      },
      types: {
        quote: { to: ['crm', 'sales', 'help'], fields },
        bug: { to: ['help'], fields },
        log: { to: ['crm'], fields },
      },
    }));
    const quote = await world.write('casino <!channel> QUOTE', {}, 'quote');
    await world.write('casino BUG', {}, 'bug');
    await world.write('casino LOG', {}, 'log');
    await world.runOnce();
    expect(world.slack.posts.map(({ hook }) => hook).sort()).toEqual(['help', 'sales']);
    const [{ text, body }] = notices(world, 'sales');
    expect(text).toMatch(
      new RegExp(`held 1 message as spam[^]*${quote}[^]*QUOTE[^]*blocked word[^]*mark not-spam ID`),
    );
    expect(text).not.toContain('BUG');
    expect(body.text).not.toContain('<!channel>');
    expect((await world.cli('doctor')).stdout).toMatch(/No notice of held messages goes out for log/);
  });

  test('goes once from two workers, and outlasts an outage of its destination', async () => {
    const world = await setUpSpam(kind, BLOCK);
    world.slack.reply = () => ({ status: 503 });
    await Promise.all([world.work(), world.work()]);
    await world.writeAll(['casino 1', 'casino 2', 'casino 3']);
    await world.counted({ spam: 3 });
    await eventually(() => expect(world.slack.requests.length).toBeGreaterThan(1));
    world.slack.reply = undefined;
    await eventually(async () => {
      expect(notices(world, 'support')).not.toEqual([]);
      expect((await world.store.shared.get('alerts')).value.entries).toEqual([]);
    });
    expect(notices(world, 'support')).toHaveLength(1);
  });

  test('that a firewall turns away holds up no customer, and goes without its quotes', async () => {
    const world = await setUpSpam(kind, BLOCK);
    world.slack.reply = ({ raw }) => raw.includes('script') && { status: 403, body: 'Forbidden' };
    expect(await world.fates('casino <script>', 'Hello')).toEqual(['block', 'delivered']);
    await eventually(async () => {
      await world.runOnce();
      expect(notices(world, 'support')).toHaveLength(1);
    });
    expect((await world.json('status')).destinations[0].state).toBe('ok');
  });
});

test('in Slack, the Spam button teaches, /hookpost shows and marks, and the notice has Release buttons', async () => {
  const settings = (slack) => ({
    destinations: { support: { url: slack.url('support'), rate: 0, buttons: true } },
    spam: { learn: true },
  });
  const world = await setUpApp('sqlite', { settings });
  async function write(message) {
    const request = new Request('http://127.0.0.1/f/contact', {
      method: 'POST',
      body: JSON.stringify({ message }),
      headers: { 'content-type': 'application/json' },
    });
    const { id } = await (await world.relay().fetch(request)).json();
    await world.runOnce();
    return id;
  }
  await write(PITCH);
  await world.click(world.slack.to('support')[0].body, 'Spam');
  const copy = await write(PITCH_AGAIN);
  expect((await world.answer('/hookpost status')).text).toContain(
    'Spam: 2 (1 marked by you, 1 nearly the same as marked spam)',
  );
  expect((await world.answer('/hookpost spam')).text).toMatch(new RegExp(`${copy}\\s+it is nearly the same`));
  expect((await world.answer('/hookpost spam', { user_id: 'UGUEST' })).text).toMatch(/^Only .* operators/);

  const [{ body }] = notices(world, 'support');
  expect(buttonsIn(body, 'Release 1')).toHaveLength(1);
  expect((await world.click(body, 'Release 1', { user: 'UGUEST' })).text).toMatch(/^Only .* operators/);
  expect((await world.click(body, 'Release 1')).text).toContain(`${copy} is released`);
  expect(await world.json('show', copy)).toMatchObject({ state: 'pending', released: { by: OPERATOR } });
  expect((await world.answer(`/hookpost mark SPAM ${copy}`)).text).toBe(`${copy} is marked as spam.`);
  expect((await world.answer(`/hookpost mark ham ${copy}`)).text).toContain('spam, not-spam, handled');
});

test.each(['&', '*_', '語', '😀', '@all '])(
  'a full notice or reminder of "%s" is one post of every kind',
  async (piece) => {
    const text = piece.repeat(500);
    const { config } = await setUp('sqlite', { relay: { url: 'https://forms.example.com' } });
    const ids = Array.from({ length: MOST_LINES }, (_, index) => `${index}`.repeat(64));
    const mark = { as: 'spam', by: 'block', reason: `it has the blocked word "${'w'.repeat(250)}"` };
    const payload = { name: text.slice(0, 200), message: text };
    const storeWith = (hookpost) => ({
      get: (id) => ({ id, type: 'contact', payload, createdAt: 0, hookpost }),
    });
    const [entry, notice] = [
      { id: 'alert-1', at: 0 },
      { to: 'support', type: 'contact', count: 1000, ids },
    ];

    const cut = [];
    for (const [name, kind] of KINDS) {
      const carrier = kind.carrier({ name, unset: [], from: { address: 'a@example.com' }, to: [] }, {});
      const context = { config, carrier, destination: { name: 'support' } };
      const spam = await wordSpam({ ...context, store: storeWith({ mark }) }, entry, notice);
      const reminder = await wordReminder({ ...context, store: storeWith() }, entry, notice);
      expect(spam.card.releasable.length).toBeGreaterThan(2);
      expect(reminder.card.rows.length).toBeGreaterThan(4);
      const isCut = ({ card }) =>
        carrier.layout?.part(card, { offset: 0, number: 1, plain: false, buttons: true }).next;
      if ([spam, reminder].some(isCut)) cut.push(name);
    }
    expect(cut).toEqual([]);
  },
);
