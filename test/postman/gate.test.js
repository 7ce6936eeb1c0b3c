// The postman, its alerts, `status` and the inbox give one answer to whether a destination may be posted to.
import { expect, test } from 'vitest';
import { COMMAND_LINE } from '../../src/access/viewer.ts';
import { deleteMessages } from '../../src/operations/messages/purge.ts';
import { readHealth } from '../../src/operations/status/health.ts';
import { alertsTo, opsOf } from '../support/alerts.js';
import { setUpSpam } from '../support/spam.js';
import { CONTACT } from '../support/types.js';
import { eventually, fakeClock, onBothQueues, setUp, YEARLY } from '../support/world.js';

const MINUTE = 60_000;

const settings = (postman) => (slack) => ({
  destinations: { support: { url: slack.url('support'), rate: 0, digest: false }, ops: opsOf(slack) },
  types: { contact: { ...CONTACT, to: 'support' } },
  postman: { alertTo: 'ops', retry: { first: '10m' }, ...postman },
});

const answer = ({ slack }, reply) => {
  slack.reply = ({ hook }) => hook === 'support' && reply;
};
const statusOf = async (world) => (await world.json('status')).destinations[0];

/** Three messages that have each got a 500, so that the whole destination backs off. */
async function backedOff(world, clock) {
  answer(world, { status: 500 });
  const ids = await world.sendMany(3);
  await world.runOnce({ clock });
  expect(await statusOf(world)).toMatchObject({ state: 'failing', nextTryAt: expect.any(String) });
  return ids;
}

onBothQueues('a gate', (kind) => {
  test.each([
    ['failing', { status: 503 }],
    ['held', { status: 404, body: 'no_service' }],
    ['rate-limited', { status: 429, headers: { 'retry-after': '600' } }],
  ])('that is %s opens when status and the inbox say', async (state, reply) => {
    const [world, clock] = [await setUp(kind, settings({ alertAfter: '5m' })), fakeClock()];
    answer(world, reply);
    await world.sendMany(state === 'failing' ? 4 : 1);
    await world.runOnce({ clock });
    const status = await statusOf(world);
    expect(status.state).toBe(state);
    expect((await readHealth(world.config, world.store, COMMAND_LINE)).destinations[0]).toMatchObject(status);

    answer(world, undefined);
    clock.advance(Date.parse(status.nextTryAt) - clock.now() - MINUTE);
    await world.runOnce({ clock });
    expect(world.slack.to('support')).toEqual([]);
    const [{ event, cause = event, reason }] = alertsTo(world.slack);
    expect({ state: cause, reason }).toEqual({ state, reason: status.reason });
    clock.advance(MINUTE + 1);
    await world.runOnce({ clock });
    expect(world.slack.to('support')).not.toEqual([]);
  });

  test.each([
    ['deleted', (world, ids) => deleteMessages(world.config, world.store, COMMAND_LINE, ids)],
    ['deleted by hand', async (world, ids) => world.store.remove(await Promise.all(ids.map(world.get)))],
    ['marked as spam', (world, ids) => world.cli('mark', 'spam', ...ids)],
  ])('is failing no more once the last waiting message is %s', async (_, end) => {
    const world = await setUp(kind, settings());
    const [last, ...others] = await backedOff(world);
    await end(world, others);
    expect(await statusOf(world)).toMatchObject({ state: 'failing' });
    await end(world, [last]);
    expect(await statusOf(world)).toEqual({ name: 'support', kind: 'slack', state: 'ok' });

    answer(world, undefined);
    await world.send('A new one');
    expect(await world.runOnce()).toMatchObject({ delivered: 1 });
  });

  test('stays held with nothing waiting, since its URL is still wrong', async () => {
    const world = await setUp(kind, settings());
    answer(world, { status: 404, body: 'no_service' });
    const id = await world.send('Hello');
    await world.runOnce();
    await deleteMessages(world.config, world.store, COMMAND_LINE, [id]);
    expect(await statusOf(world)).toMatchObject({ state: 'held' });
  });
});

onBothQueues('while messages wait out a back-off', (kind) => {
  async function withSpam() {
    const world = await setUpSpam(kind, {}, settings());
    await world.write('A customer after all', { _gotcha: 'x' });
    const [{ id: spam }] = await world.messages();
    const clock = fakeClock();
    clock.advance(-4 * MINUTE);
    const past = {
      type: 'contact',
      payload: { message: 'Hi' },
      read: false,
      createdAt: Date.now() - 20 * MINUTE,
    };
    for (const id of ['a', 'b', 'c']) await world.store.insert({ ...past, id, dueAt: past.createdAt });
    answer(world, { status: 500 });
    await world.runOnce({ clock });
    const others = () => Promise.all(['a', 'b', 'c'].map(async (id) => (await world.get(id)).hookpost));
    return { world, spam, others };
  }

  test('a release from spam leaves their waits and the back-off untouched', async () => {
    const { world, spam, others } = await withSpam();
    const [before, { destinations }] = [await others(), await world.json('status')];
    await world.mark('not-spam', spam);
    expect(await world.runOnce()).toEqual({ delivered: 0, failed: 0, faults: 0 });
    expect(await others()).toEqual(before);
    expect((await world.json('status')).destinations).toEqual(destinations);
    expect((await world.store.shared.get('destination:support')).value.reopenedAt).toBeUndefined();
  });

  test('a retry of another message sends that one now, and their waits go on', async () => {
    const { world, spam, others } = await withSpam();
    const [before, { waits }] = [await others(), await world.json('status')];
    answer(world, undefined);
    await world.cli('retry', spam);
    expect(await world.runOnce()).toMatchObject({ delivered: 1 });
    expect(await others()).toEqual(before);
    expect(waits).toMatchObject([{ overdue: true }]);
    expect((await world.json('status')).waits).toEqual(waits);
  });
});

onBothQueues('a release from spam', (kind) => {
  test('wakes a worker', async () => {
    const world = await setUpSpam(kind, { block: ['casino'] }, settings({ schedule: YEARLY }));
    await world.work();
    const id = await world.write('casino');
    await eventually(() => expect(alertsTo(world.slack)).toHaveLength(1));
    await world.mark('not-spam', id);
    await world.counted({ delivered: 1 });
  });
});
