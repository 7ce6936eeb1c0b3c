import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../src/support/units/duration.ts';
import { opsOf } from '../support/alerts.js';
import { insertAll, messageWith } from '../support/inbox.js';
import { RELAY_URL, setUpTeam } from '../support/team.js';
import { eventually, fakeClock, onBothQueues, onFirestore } from '../support/world.js';

const reminders = ({ slack }, hook) =>
  slack
    .to(hook)
    .map(({ body }) => JSON.stringify(body))
    .filter((post) => post.includes('Nobody has handled'));

const aged = (fate, id, days, type = 'appointment') =>
  messageWith(
    fate,
    { id, type, payload: { message: `Text ${id}` }, createdAt: Date.now() - days * DAY },
    'practice',
  );

const withReminders = (kind, edit = () => {}) =>
  setUpTeam(kind, (settings, slack) => {
    settings.inbox.remindAfter = '2d';
    edit(settings, slack);
  });

onBothQueues('a reminder', (kind) => {
  test('tells each type its own unhandled messages, once a day, and none of long ago', async () => {
    const [world, clock] = [await withReminders(kind), fakeClock()];
    await insertAll(world, [
      ...[aged('delivered', 'due', 3), aged('failed', 'lost', 4), aged('delivered', 'cake', 3, 'order')],
      ...[aged('delivered', 'young', 1.5), aged('handled', 'done', 3), aged('spam', 'junk', 3)],
      aged('delivered', 'ancient', 400),
    ]);
    await Promise.all([world.runOnce(), world.runOnce()]);
    clock.advance(23 * HOUR);
    await world.runOnce({ clock });
    const [first, ...more] = reminders(world, 'practice');
    expect(first.match(/Text \w+/g)).toEqual(expect.arrayContaining(['Text due', 'Text lost']));
    expect(more).toEqual([]);
    expect(first).toContain('2 appointment messages');
    expect(first).toContain(`${RELAY_URL}/inbox/messages/due`);
    expect(first).not.toMatch(/young|done|junk|ancient|cake/);
    expect(reminders(world, 'bakery')).toEqual([expect.stringContaining('1 order message')]);

    await world.cli('mark', 'handled', 'due', 'lost', 'cake');
    clock.advance(2 * HOUR);
    await world.runOnce({ clock });
    expect(reminders(world, 'practice')).toEqual([
      first,
      expect.stringMatching(/1 appointment message.*Text young/),
    ]);
    expect(reminders(world, 'bakery')).toHaveLength(1);
  });

  test('that has waited for days comes once, without what was handled meanwhile, and the next a day later', async () => {
    const [world, clock] = [await withReminders(kind), fakeClock()];
    await insertAll(world, [aged('delivered', 'one', 3), aged('delivered', 'two', 3)]);
    await world.cli('pause', 'practice');
    for (const _ of [1, 2, 3]) {
      await world.runOnce({ clock });
      clock.advance(DAY + HOUR);
    }
    expect(JSON.stringify(await world.store.shared.get('alerts'))).not.toContain('Text');
    await world.cli('mark', 'handled', 'one');
    await world.cli('resume', 'practice');
    for (const hours of [22, 3]) {
      await world.runOnce({ clock });
      expect(reminders(world, 'practice')).toEqual([expect.not.stringContaining('Text one')]);
      clock.advance(hours * HOUR);
    }
    await world.runOnce({ clock });
    expect(reminders(world, 'practice')).toHaveLength(2);
  });

  test('comes from a worker as well', async () => {
    const world = await withReminders(kind, (settings) => {
      settings.inbox.remindAfter = '1s';
      settings.postman = { schedule: '* * * * * *' };
    });
    await world.work();
    await world.write('order', 'A cake');
    await eventually(() => expect(reminders(world, 'bakery')).toHaveLength(1));
  });
});

test.for([
  { status: 400, body: 'invalid_payload', tries: 1 },
  { status: 403, body: 'Forbidden', tries: 1 },
  { status: 500, body: '', tries: 10 },
])('a reminder whose quote gets HTTP $status goes without its quotes', async ({ tries, ...reply }) => {
  const [world, clock] = [await withReminders('sqlite'), fakeClock()];
  world.slack.reply = ({ raw }) => raw.includes('Text due') && reply;
  await insertAll(world, [aged('delivered', 'due', 3)]);
  for (let tried = 0; tried < tries; tried++) {
    await world.runOnce({ clock });
    clock.advance(HOUR);
  }
  expect(reminders(world, 'practice')).toEqual([]);
  await world.runOnce({ clock });
  expect(reminders(world, 'practice')).toEqual([expect.stringContaining(`${RELAY_URL}/inbox/messages/due`)]);
});

test('a reminder follows the routes, and reaches no program and no visitor', async () => {
  const world = await withReminders('sqlite', ({ destinations, types }, slack) => {
    destinations.ops = opsOf(slack);
    destinations.thanks = {
      ...destinations.mail,
      to: undefined,
      confirm: { subject: 'Thanks', text: 'Thanks' },
    };
    types.appointment.to = ['practice', 'ops', 'thanks'];
    types.appointment.routes = [{ when: { message: { contains: 'private' } }, to: 'mail' }];
  });
  const many = Array.from({ length: 120 }, (_, index) => aged('delivered', `m${index}`, 4));
  await insertAll(world, [aged('delivered', 'private', 3), ...many]);
  await world.runOnce();
  expect(world.slack.posts).toHaveLength(1);
  expect(reminders(world, 'practice')).toEqual([expect.not.stringContaining('private')]);
  expect(reminders(world, 'practice')[0]).toContain('at least 99 appointment messages');
  expect(world.mail.mails).toMatchObject([
    { recipients: ['sam@studio.example'], text: expect.stringContaining('Text private') },
  ]);
});

onFirestore('on Firestore', () => {
  test('a type with nothing to remind of costs four reads an hour', async () => {
    async function readsOfLaterRuns(world) {
      const proxy = await world.proxy();
      await world.runOnce({ queue: proxy.queue });
      const clock = fakeClock();
      const reads = [];
      for (const wait of [HOUR + 1000, 1000]) {
        clock.advance(wait);
        proxy.take();
        await world.runOnce({ clock, queue: proxy.queue });
        reads.push(proxy.take().reads);
      }
      return reads;
    }
    const without = await readsOfLaterRuns(await setUpTeam('firestore'));
    const [looking, between] = await readsOfLaterRuns(await withReminders('firestore'));
    // Two types, and the outbox, which notes the look.
    expect(looking - without[0]).toEqual(2 * 4 + 1);
    expect(between - without[1]).toBe(0);
  });
});
