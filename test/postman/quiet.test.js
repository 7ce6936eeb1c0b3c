import { expect, test } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../src/support/units/duration.ts';
import { alertsTo, opsOf } from '../support/alerts.js';
import { insertAll, messageWith } from '../support/inbox.js';
import { eventually, fakeClock, onBothQueues, onFirestore, setUp } from '../support/world.js';

const settingsWith =
  (contact, more = { postman: { alertTo: 'ops' } }) =>
  (slack) => ({
    destinations: { support: { url: slack.url('support'), rate: 0 }, ops: opsOf(slack) },
    types: { contact: { to: 'support', ...contact }, order: { to: 'support' } },
    ...more,
  });

async function watching(kind) {
  const world = await setUp(kind, settingsWith({ quietAfter: '14d' }));
  const clock = fakeClock();
  return Object.assign(world, {
    /** A message that came at the clock's time. */
    receive: (id, fate = 'delivered', type = 'contact') =>
      insertAll(world, [messageWith(fate, { id, type, createdAt: clock.now() }, 'support')]),
    /** The alerts so far, once two runs have been made after this wait. */
    async alertsAfter(wait) {
      clock.advance(wait);
      await Promise.all([world.runOnce({ clock }), world.runOnce({ clock })]);
      return alertsTo(world.slack).filter(({ event }) => event === 'quiet');
    },
  });
}

onBothQueues('quietAfter', (kind) => {
  test('alerts once for each silence, which neither spam nor another type ends', async () => {
    const world = await watching(kind);
    await world.receive('first');
    expect(await world.alertsAfter(13 * DAY)).toEqual([]);
    await world.receive('junk', 'spam');
    await world.receive('cake', 'delivered', 'order');
    expect(await world.alertsAfter(DAY - MINUTE)).toEqual([]);
    const since = new Date((await world.get('first')).createdAt).toISOString();
    expect(await world.alertsAfter(MINUTE)).toEqual([
      { event: 'quiet', type: 'contact', since, refusals: [] },
    ]);
    expect(await world.alertsAfter(100 * DAY)).toHaveLength(1);

    await world.receive('second', 'failed');
    expect(await world.alertsAfter(13 * DAY)).toHaveLength(1);
    expect(await world.alertsAfter(DAY)).toHaveLength(2);
  });

  test('counts from the first run for a type that has never had a message', async () => {
    const world = await watching(kind);
    expect(await world.alertsAfter(50 * DAY)).toEqual([]);
    expect(await world.alertsAfter(13 * DAY)).toEqual([]);
    expect(await world.alertsAfter(DAY)).toHaveLength(1);
  });

  test('counts a message that has been deleted, and not one that has been marked as spam', async () => {
    const world = await watching(kind);
    await world.alertsAfter(0);
    await world.alertsAfter(10 * DAY);
    await world.receive('real');
    await world.cli('delete', 'real', '--yes');
    expect(await world.messages()).toEqual([]);
    expect(await world.alertsAfter(13 * DAY)).toEqual([]);
    await world.receive('bot');
    expect(await world.alertsAfter(7 * HOUR)).toEqual([]);
    await world.cli('mark', 'spam', 'bot');
    expect(await world.alertsAfter(DAY)).toHaveLength(1);
  });

  test('names the refusals since the last message, also those that status has forgotten', async () => {
    const world = await watching(kind);
    async function post(path, headers) {
      const relay = world.relay();
      await relay.fetch(
        new Request(`http://relay.example${path}`, { method: 'POST', headers, body: new URLSearchParams() }),
      );
      await relay.close();
    }
    await post('/f/contact', { origin: 'https://before.example' });
    await world.alertsAfter(1);
    await world.send('Hello');
    await post('/f/contact', { origin: 'https://new.example' });
    await post('/f/contcat');
    await post('/f/order', { origin: 'https://other.example' });
    expect(await world.alertsAfter(8 * DAY)).toEqual([]);
    const [{ refusals }] = await world.alertsAfter(6 * DAY);
    expect(refusals).toMatchObject([
      { code: 'FORM_NOT_FOUND', type: 'contcat' },
      { code: 'ORIGIN_NOT_ALLOWED', origin: 'https://new.example', count: 1 },
    ]);
  });

  test("comes from a worker too, and without alertTo goes to the type's own destination", async () => {
    const world = await setUp(
      kind,
      settingsWith({ quietAfter: '1s' }, { postman: { schedule: '* * * * * *' } }),
    );
    await world.work();
    await eventually(() => expect(world.slack.to('support')).toHaveLength(1));
    expect(JSON.stringify(world.slack.posts[0].body)).toMatch(
      /no real contact message for \d+s.*doctor --page/,
    );
  });
});

test('with nobody to tell, quietAfter writes one line to the log, and doctor warns', async () => {
  const world = await setUp('sqlite', settingsWith({ quietAfter: '1d', to: 'ops' }, {}));
  const clock = fakeClock();
  for (const _ of [1, 2, 3]) {
    await world.runOnce({ clock });
    clock.advance(DAY);
  }
  expect(world.logs.filter(({ level }) => level === 'warn')).toMatchObject([{ type: 'contact' }]);
  expect((await world.store.shared.get('alerts')).value.entries).toEqual([]);
  expect((await world.cli('doctor')).stdout).toMatch(/warn .*contact is quiet/);
});

onFirestore('on Firestore', () => {
  test('a look costs four reads a type and one more, and the runs between two looks nothing', async () => {
    async function readsOfLaterRuns(contact) {
      const world = await setUp('firestore', settingsWith(contact));
      await insertAll(
        world,
        ['a', 'b', 'c'].map((id) => messageWith('delivered', { id }, 'support')),
      );
      const { queue, take } = await world.proxy();
      const clock = fakeClock();
      const reads = [];
      for (const wait of [0, 6 * HOUR, 5 * HOUR]) {
        clock.advance(wait);
        await world.runOnce({ clock, queue });
        reads.push(take().reads);
      }
      return reads.slice(1);
    }
    const without = await readsOfLaterRuns({});
    const [looking, between] = await readsOfLaterRuns({ quietAfter: '14d' });
    expect(looking - without[0]).toBe(5);
    expect(between).toBe(without[1]);
  });
});
