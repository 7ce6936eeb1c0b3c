import { expect, test } from 'vitest';
import { CONTACT } from '../support/types.js';
import { eventually, fakeClock, onBothQueues, setUp } from '../support/world.js';

const settings =
  (hook = 'support', types = {}) =>
  (slack) => ({
    destinations: {
      support: { url: slack.url(hook), rate: 0, digest: false },
      ops: { url: slack.url('ops'), rate: 0 },
    },
    types: { contact: { ...CONTACT, to: 'support' }, ...types },
    postman: { alertTo: 'ops' },
  });
const titles = (slack) => slack.to('ops').map(({ text }) => text.split('\n')[0]);

onBothQueues('the owner', (kind) => {
  test('hears once of a held destination, however many workers find it, and once of its recovery', async () => {
    const { slack, sendMany, work, counted } = await setUp(kind, settings());
    slack.reply = ({ hook }) => hook === 'support' && { status: 404, body: 'no_service' };
    await sendMany(6);
    await Promise.all([work(), work()]);
    await eventually(() =>
      expect(slack.requests.filter(({ status }) => status === 404).length).toBeGreaterThan(3),
    );
    slack.reply = undefined;
    await counted({ delivered: 6 });
    await eventually(() =>
      expect(titles(slack)).toEqual([
        'Hookpost is holding messages for support',
        expect.stringContaining('recovered'),
      ]),
    );
    expect(slack.to('ops')[0].text).toContain('no_service');
  });

  test('hears once of many failed messages, of later ones in a summary, and of recovery', async () => {
    const { slack, sendMany, send, runOnce, cli } = await setUp(kind, settings());
    const clock = fakeClock();
    slack.reply = ({ hook }) => hook === 'support' && { status: 400, body: 'invalid_payload' };
    await sendMany(4);
    await runOnce({ clock });
    await send('private words');
    await runOnce({ clock });
    expect(titles(slack)).toEqual(['Hookpost could not deliver 4 messages to support']);
    clock.advance(3_600_000);
    await runOnce({ clock });
    slack.reply = undefined;
    await cli('retry', '--all');
    await runOnce({ clock });
    expect(titles(slack).slice(1)).toEqual([
      'Hookpost could not deliver 1 message to support',
      expect.stringContaining('recovered'),
    ]);
    expect(slack.count('private words', 'ops')).toBe(0);
  });

  test('hears of a message of an unknown type, which retry revives once the type exists', async () => {
    const world = await setUp(kind, settings());
    await world.store.insert({
      id: 'early',
      type: 'poll',
      payload: { message: 'Hi' },
      read: false,
      createdAt: 1,
      dueAt: 1,
    });
    await world.runOnce();
    await world.configure(settings('support', { poll: { ...CONTACT, to: 'support' } }));
    await world.cli('retry', 'early');
    await world.runOnce();
    expect(world.slack.to('ops').map(({ text }) => text)).toEqual([
      expect.stringContaining('unknown type "poll"'),
      expect.stringContaining('recovered'),
    ]);
    expect(await world.state('early')).toBe('delivered');
  });

  test('sees trouble with alertTo in the log and in status, and gets the notice later', async () => {
    const { slack, send, runOnce, json, logs } = await setUp(kind, settings());
    const clock = fakeClock();
    slack.reply = ({ hook }) => (hook === 'ops' ? { status: 500 } : { status: 400, body: 'no_text' });
    await send('Hello');
    await runOnce({ clock });
    expect(logs.map(({ message }) => message)).toContain('An alert did not reach postman.alertTo');
    expect(await json('status')).toMatchObject({
      pending: 0,
      failed: 1,
      alerts: { to: 'ops', waiting: 1, problem: 'HTTP 500' },
    });
    slack.reply = undefined;
    clock.advance(60_000);
    await runOnce({ clock });
    expect(titles(slack)).toHaveLength(1);
    expect((await json('status')).alerts).toEqual({ to: 'ops', waiting: 0 });
  });
});
