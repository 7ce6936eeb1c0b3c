// Settings that change under waiting messages, and workers that disagree about them.
import { expect, test, vi } from 'vitest';
import { admit } from '../../src/queue/queue.ts';
import { alertsTo, opsOf } from '../support/alerts.js';
import { CONTACT } from '../support/types.js';
import { eventually, fakeClock, onBothQueues, setUp } from '../support/world.js';

const MINUTE = 60_000;

/** Settings from `{ type: [destination, ...] }`. A destination `name=hook` leads to another hook than its own. */
const routing =
  (routes, type = CONTACT) =>
  (slack) => {
    const nameOf = (entry) => entry.split('=')[0];
    const destinationOf = (entry) => ({ url: slack.url(entry.split('=').at(-1)), rate: 0, digest: false });
    const entries = Object.values(routes).flat();
    return {
      destinations: {
        ...Object.fromEntries(entries.map((entry) => [nameOf(entry), destinationOf(entry)])),
        ops: opsOf(slack),
      },
      types: Object.fromEntries(
        Object.entries(routes).map(([name, to]) => [name, { ...type, to: to.map(nameOf) }]),
      ),
      postman: { alertTo: 'ops' },
    };
  };

const OLD = routing({ contact: ['support'] });
const WITH_CRM = routing({ contact: ['support', 'crm'] });

async function runWith(world, settings, clock) {
  await world.configure(settings);
  return world.runOnce({ clock });
}

const revoke = (slack, ...hooks) => {
  slack.reply = ({ hook }) => hooks.includes(hook) && { status: 404, body: 'no_service' };
};

onBothQueues('a destination', (kind) => {
  test('that is added gets the messages that still wait, and none that are delivered', async () => {
    const world = await setUp(kind, OLD);
    const done = await world.send('Early');
    await world.runOnce();
    revoke(world.slack, 'support');
    const id = await world.send('Late');
    await world.runOnce();
    await runWith(world, WITH_CRM);
    expect(world.slack.count(id, 'crm')).toBe(1);
    expect(world.slack.count(done, 'crm')).toBe(0);
    expect(await world.state(id)).toBe('pending');
  });

  test('that old settings lack keeps its messages, and status says for whom', async () => {
    const world = await setUp(kind, WITH_CRM);
    const [ids, clock] = [await world.sendMany(20), fakeClock()];
    world.slack.reply = ({ hook }) => hook === 'crm' && { status: 500 };
    await world.runOnce({ clock });
    await runWith(world, OLD, clock);
    expect(await world.json('status')).toMatchObject({
      pending: 20,
      waits: [{ destination: 'crm', cause: 'other-settings', overdue: false }],
    });
    expect((await world.cli('status')).stdout).toContain(
      'left for a postman whose settings send contact to crm',
    );

    world.slack.reply = undefined;
    clock.advance(MINUTE);
    await runWith(world, WITH_CRM, clock);
    await world.counted({ delivered: 20 });
    expect(ids.filter((id) => world.slack.count(id, 'crm') !== 1 || world.slack.count(id) !== 2)).toEqual([]);
  });

  test('that is renamed does not get again what it has accepted', async () => {
    const world = await setUp(kind, WITH_CRM);
    revoke(world.slack, 'crm');
    const [id, clock] = [await world.send('Hello'), fakeClock()];
    await world.runOnce({ clock });
    world.slack.reply = undefined;
    clock.advance(MINUTE);
    await runWith(world, routing({ contact: ['helpdesk=support', 'crm'] }), clock);
    expect(world.slack.count(id, 'support')).toBe(1);
    expect(await world.state(id)).toBe('delivered');
  });

  test('that is renamed gets what waits for it once, with no grace to sit out', async () => {
    const world = await setUp(kind, OLD);
    await world.cli('pause', 'support');
    const id = await world.send('Hello');
    await world.runOnce();
    await runWith(world, routing({ contact: ['helpdesk=support'] }));
    expect(world.slack.count(id)).toBe(1);
    expect(await world.state(id)).toBe('delivered');
  });

  test('that is a handler never passes for another', async () => {
    const handled = (name) => (slack) => ({
      destinations: { [name]: { kind: 'handler', rate: 0 }, crm: { url: slack.url('crm') } },
      types: { contact: { ...CONTACT, to: [name, 'crm'] } },
    });
    const world = await setUp(kind, handled('first'));
    const handlers = { first: vi.fn(), second: vi.fn() };
    revoke(world.slack, 'crm');
    await world.send('Hello');
    await world.runOnce({ handlers });
    await world.configure(handled('second'));
    await world.runOnce({ handlers });
    expect(handlers.first.mock.calls).toHaveLength(1);
    expect(handlers.second.mock.calls).toHaveLength(1);
  });

  test('that nobody has had for the grace is dropped, with a line in each history and one alert', async () => {
    const world = await setUp(kind, routing({ contact: ['support', 'crm'], bug: ['crm'] }));
    const clock = fakeClock();
    revoke(world.slack, 'crm');
    const [both, only] = [await world.send('Hello'), await world.send('Crash', { type: 'bug' })];
    await world.runOnce({ clock });
    const without = routing({ contact: ['support'], bug: ['support'] });
    world.slack.reply = ({ raw, hook }) =>
      hook === 'support' && raw.includes('Crash') && { status: 400, body: 'invalid_payload' };
    clock.advance(59 * MINUTE);
    await runWith(world, without, clock);
    await world.counted({ pending: 2 });

    for (const _ of [1, 2]) {
      clock.advance(2 * MINUTE);
      await world.runOnce({ clock });
    }
    expect(await world.state(both)).toBe('delivered');
    expect(await world.state(only)).toBe('failed');
    for (const id of [both, only]) {
      expect((await world.get(id)).hookpost.history.at(-1)).toMatchObject({
        destination: 'crm',
        result: 'dropped',
        reason: expect.stringContaining('has run for 1h'),
      });
    }
    expect(alertsTo(world.slack).filter(({ event }) => event === 'dropped')).toMatchObject([
      { destination: 'crm' },
    ]);
  });

  test.each(['held', 'paused'])('that is %s is never dropped while its postman runs', async (how) => {
    const world = await setUp(kind, WITH_CRM);
    const clock = fakeClock();
    if (how === 'held') revoke(world.slack, 'crm');
    else await world.cli('pause', 'crm');
    const id = await world.send('Hello');
    for (let round = 0; round < 4; round++) {
      await runWith(world, WITH_CRM, clock);
      clock.advance(40 * MINUTE);
      await runWith(world, OLD, clock);
    }
    expect(await world.get(id)).toMatchObject({
      read: false,
      hookpost: { to: { crm: { state: 'pending' } } },
    });
  });

  test('that is gone from the settings is dropped at once by retry', async () => {
    const world = await setUp(kind, OLD);
    revoke(world.slack, 'support');
    const id = await world.send('Hello');
    await world.runOnce();
    await world.configure(routing({ contact: ['elsewhere'] }));
    await world.cli('retry', id);
    await world.runOnce();
    expect(world.slack.count(id, 'elsewhere')).toBe(1);
    expect(await world.state(id)).toBe('delivered');
  });
});

onBothQueues('a type', (kind) => {
  const WITH_POLL = routing({ contact: ['support'], poll: ['support'] });
  const sendPoll = async ({ store }) =>
    (await admit(store, { type: 'poll', payload: { message: 'Yes' }, via: 'relay' }, {})).id;

  test('that is unrelated makes two sets of settings rewrite no message', async () => {
    const world = await setUp(kind, OLD);
    await world.cli('pause', 'support');
    await world.sendMany(30);
    await world.runOnce();
    const save = vi.spyOn(world.store, 'save');
    for (const settings of [WITH_POLL, OLD, WITH_POLL]) await runWith(world, settings);
    expect(save).not.toHaveBeenCalled();
  });

  test('that only a newer worker has is left to it by a running one', async () => {
    const world = await setUp(kind, OLD);
    await world.work();
    await eventually(async () => expect(await world.store.shared.get('postman')).toBeDefined());
    await runWith(world, WITH_POLL);
    for (let sent = 0; sent < 20; sent++) await sendPoll(world);
    await world.send('The running worker has seen them all');
    await world.counted({ delivered: 1, pending: 20, failed: 0 });
    expect(await world.runOnce()).toMatchObject({ delivered: 20 });
  });

  test('that nobody has had for the grace fails, and comes back with a postman that has it', async () => {
    const world = await setUp(kind, WITH_POLL);
    const clock = fakeClock();
    await world.runOnce({ clock });
    const id = await sendPoll(world);
    clock.advance(20 * MINUTE);
    await runWith(world, OLD, clock);
    expect(alertsTo(world.slack)).toMatchObject([{ event: 'waiting', cause: 'other-settings' }]);
    clock.advance(41 * MINUTE);
    await world.runOnce({ clock });
    expect((await world.get(id)).hookpost).toMatchObject({
      state: 'failed',
      reason: expect.stringContaining('unknown type'),
    });
    await runWith(world, WITH_POLL, clock);
    expect(await world.state(id)).toBe('delivered');
  });

  const STRICTER = routing(
    { contact: ['support'] },
    { fields: { ...CONTACT.fields, phone: { kind: 'text', required: true } } },
  );

  test('that gains a required field still delivers what was accepted before', async () => {
    const world = await setUp(kind, OLD);
    await world.send('From a server');
    await admit(world.store, { type: 'contact', payload: { message: 'From a form' }, via: 'relay' }, {});
    expect(await runWith(world, STRICTER)).toMatchObject({ delivered: 2, failed: 0 });
  });

  test("that becomes raw does not post a visitor's message as a Slack body", async () => {
    const world = await setUp(kind, OLD);
    await admit(world.store, { type: 'contact', payload: { text: '<!channel>' }, via: 'relay' }, {});
    await runWith(world, routing({ contact: ['support'] }, { raw: true }));
    expect(world.slack.posts).toMatchObject([{ body: { blocks: expect.any(Array) } }]);
    expect(world.slack.posts[0].body.text).not.toContain('<!channel>');
  });

  if (kind === 'firestore') {
    test('that gains a required field checks only a bare Admin SDK document against it', async () => {
      const world = await setUp(kind, STRICTER);
      const [messages, now] = [world.firestore().collection('messages'), new Date()];
      const bare = { type: 'contact', payload: { message: 'Hi' }, read: false };
      await messages.doc('bare').set(bare);
      await messages.doc('by-rules').set({ ...bare, uid: 'u1', signedIn: false, createdAt: now, dueAt: now });
      await world.runOnce();
      expect(await world.state('bare')).toBe('failed');
      expect(await world.state('by-rules')).toBe('delivered');
    });
  }
});
