// Every wait has a limit, a reason and an alert.
import { expect, test, vi } from 'vitest';
import { track } from '../../src/queue/message.ts';
import { changeDestination } from '../../src/records/kinds/destination.ts';
import { paceRecord } from '../../src/records/kinds/pace.ts';
import { recordsOf } from '../../src/records/records.ts';
import { alertsTo, opsOf } from '../support/alerts.js';
import { PATIENCE } from '../support/patience.js';
import { CONTACT } from '../support/types.js';
import { eventually, fakeClock, onBothQueues, setUp } from '../support/world.js';

const [MINUTE, HOUR] = [60_000, 3_600_000];

const settings =
  ({ support, postman } = {}) =>
  (slack) => ({
    destinations: { support: { url: slack.url('support'), rate: 0, ...support }, ops: opsOf(slack) },
    types: { contact: { ...CONTACT, to: 'support' } },
    postman: { alertTo: 'ops', ...postman },
  });

const answer = (slack, reply) => {
  slack.reply = (request) => request.hook === 'support' && reply(request);
};
const tooMany = (seconds, body) => ({ status: 429, body, headers: { 'retry-after': String(seconds) } });
const triesAt = (slack) => slack.requests.filter(({ hook }) => hook === 'support');

/** Runs of `--once`, some time apart. */
async function runEvery(ms, times, { runOnce }, clock) {
  for (let run = 0; run < times; run++, clock.advance(ms)) await runOnce({ clock });
}

onBothQueues('a firewall that turns some messages away', (kind) => {
  test.each([
    ['one, in a digest', 1, true],
    ['one, sent singly', 1, false],
    ['a wave of twelve', 12, true],
  ])('lets the rest through, and fails %s', async (_, count, digest) => {
    const world = await setUp(kind, settings({ support: { digest } }));
    answer(world.slack, ({ raw }) => raw.includes('script') && { status: 403 });
    const disliked = [];
    while (disliked.length < count) disliked.push(await world.send('<script>'));
    const ids = await world.sendMany(20);
    await world.work();
    await eventually(() => expect(ids.filter((id) => world.slack.count(id, 'support') !== 1)).toEqual([]));
    // Only an acceptance after its first refusal shows that a message is at fault.
    const failed = async () => (await world.store.count()).failed;
    await vi.waitUntil(async () => (await failed()) === count || !(await world.send('More')), {
      timeout: PATIENCE,
      interval: 1000,
    });
    expect((await world.get(disliked[0])).hookpost.to.support.reason).toBe(
      'turned away while other messages were accepted: HTTP 403',
    );
  });

  test('fails the one with no further traffic', async () => {
    const world = await setUp(kind, settings());
    answer(world.slack, ({ raw }) => raw.includes('script') && { status: 403 });
    await world.send('<script>');
    await world.sendMany(20);
    await world.work();
    await world.counted({ delivered: 20, failed: 1 });
  });

  test('fails nothing when it turns all away, and probes with one message after another', async () => {
    // No back-off may end within a run, however slow the machine.
    const world = await setUp(kind, settings({ postman: { retry: { first: '1m' } } }));
    answer(world.slack, () => ({ status: 403 }));
    const [ids, clock] = [await world.sendMany(40), fakeClock()];
    await runEvery(20 * MINUTE, 1, world, clock);
    const [before, save] = [triesAt(world.slack).length, vi.spyOn(world.store, 'save')];
    await runEvery(20 * MINUTE, 6, world, clock);

    const probed = triesAt(world.slack)
      .slice(before)
      .map(({ raw }) => ids.filter((id) => raw.includes(id)));
    expect(probed).toHaveLength(6);
    expect(probed.flat()).toHaveLength(6);
    expect(new Set(probed.flat()).size).toBe(6);
    expect(save.mock.calls.flatMap(([messages]) => messages)).toHaveLength(12);
    expect(alertsTo(world.slack)).toMatchObject([{ event: 'held', destination: 'support' }]);
    await world.counted({ pending: 40 });
  });
});

onBothQueues('after a run with the clock an hour ahead', (kind) => {
  async function runAhead(world, reply) {
    const ahead = fakeClock();
    ahead.advance(HOUR);
    answer(world.slack, () => reply);
    await world.send('First');
    await world.runOnce({ clock: ahead });
    world.slack.reply = undefined;
    await world.send('Second');
  }

  test.each([
    ['an accepted post', undefined],
    ['a 500', { status: 500 }],
    ['a hold', { status: 404, body: 'no_service' }],
  ])('%s delays nothing', async (_, reply) => {
    const world = await setUp(kind, settings({ support: { rate: 1 } }));
    await runAhead(world, reply);
    await world.work();
    await world.counted({ delivered: 2 });
  });

  test('a Retry-After holds for as long as it asked, and no longer', async () => {
    const world = await setUp(kind, settings());
    await runAhead(world, tooMany(600));
    const clock = fakeClock();
    await runEvery(9 * MINUTE, 2, world, clock);
    expect(triesAt(world.slack)).toHaveLength(1);
    expect(await world.runOnce({ clock })).toMatchObject({ delivered: 2 });
  });

  test('a long wait still raises its alert', async () => {
    const [world, clock] = [await setUp(kind, settings()), fakeClock()];
    await changeDestination(recordsOf(world.store), 'support', () => ({ reopenedAt: Date.now() + HOUR }));
    answer(world.slack, () => ({ status: 500 }));
    await world.send('Hello');
    await runEvery(16 * MINUTE, 2, world, clock);
    expect(alertsTo(world.slack)).toMatchObject([{ event: 'waiting', cause: 'failing' }]);
  });

  test("a dead worker's lease starts over", async () => {
    const world = await setUp(kind, settings({ postman: { timeout: '1s', lease: '2s' } }));
    const ahead = fakeClock();
    ahead.advance(HOUR);
    const id = await world.send('Hello');
    const save = world.store.save.bind(world.store);
    const dying = vi
      .spyOn(world.store, 'save')
      .mockImplementation((messages) =>
        world.slack.requests.length ? Promise.reject(new Error('Dead')) : save(messages),
      );
    answer(world.slack, () => ({ status: 500 }));
    await expect(world.runOnce({ clock: ahead })).rejects.toThrow('Dead');
    dying.mockRestore();
    expect((await world.get(id)).dueAt).toBeGreaterThan(Date.now() + HOUR / 2);
    world.slack.reply = undefined;
    await world.work();
    await world.counted({ delivered: 1 });
  });
});

onBothQueues('a later dueAt that a server asked for', (kind) => {
  test('holds, and waiting counts from then', async () => {
    const world = await setUp(kind, settings());
    const [clock, now] = [fakeClock(), Date.now()];
    const message = { id: 'later', type: 'contact', payload: { message: 'Hi' }, read: false };
    await world.store.insert({ ...message, createdAt: now, dueAt: now + 5 * HOUR });
    answer(world.slack, () => ({ status: 500 }));
    await runEvery(HOUR, 5, world, clock);
    expect(world.slack.requests).toEqual([]);
    await runEvery(8 * MINUTE, 2, world, clock);
    expect(triesAt(world.slack)).toHaveLength(2);
    expect(alertsTo(world.slack)).toEqual([]);
    await world.runOnce({ clock });
    expect(alertsTo(world.slack)).toMatchObject([{ event: 'waiting', cause: 'failing' }]);
  });
});

onBothQueues('429', (kind) => {
  test('without end is tried less and less often, with one alert, and one on recovery', async () => {
    const world = await setUp(kind, settings());
    const [clock, times] = [fakeClock(), []];
    answer(world.slack, () => times.push(clock.now()) && tooMany(1));
    await world.sendMany(30);
    await runEvery(MINUTE, 30, world, clock);
    const gaps = times.slice(1).map((time, index) => time - times[index]);
    expect(times.length).toBeLessThan(16);
    expect(gaps.at(-1)).toBeGreaterThan(4 * MINUTE);
    expect(alertsTo(world.slack)).toMatchObject([{ event: 'waiting', cause: 'rate-limited' }]);

    world.slack.reply = undefined;
    clock.advance(15 * MINUTE);
    expect(await world.runOnce({ clock })).toMatchObject({ delivered: 30 });
    expect(alertsTo(world.slack).map(({ event }) => event)).toEqual(['waiting', 'recovered']);
  });

  test('has a back-off that ends with resume, for status as for the postman', async () => {
    const world = await setUp(kind, settings());
    const askedAt = Date.now() - MINUTE;
    const value = {
      nextAt: 0,
      askedAt,
      retryAt: askedAt + 1000,
      limited: 12,
      backOffAt: askedAt + 10 * MINUTE,
    };
    await world.store.shared.put({ key: paceRecord(world.config.destinations.get('support')).id, value });
    const state = async () => (await world.json('status')).destinations[0].state;
    await world.send('Hello');
    expect(await state()).toBe('rate-limited');
    expect((await world.runOnce()).delivered).toBe(0);

    await world.cli('pause', 'support');
    await world.cli('resume', 'support');
    expect(await state()).toBe('ok');
    expect((await world.runOnce()).delivered).toBe(1);
  });

  test("for a free workspace's limit holds the destination, with an alert and its cure", async () => {
    const world = await setUp(kind, settings());
    answer(world.slack, () => ({ status: 429, body: 'message_limit_exceeded' }));
    await world.send('Hello');
    expect((await world.cli('postman', '--once')).status).toBe(1);
    expect(alertsTo(world.slack)).toMatchObject([{ event: 'held', reason: 'message_limit_exceeded' }]);
    expect((await world.cli('status')).stdout).toMatch(/support +slack +held[\s\S]*over its plan's limit/);
  });
});

onBothQueues('a long wait', (kind) => {
  const IMPATIENT = settings({ postman: { alertAfter: '1s' } });

  test('raises one alert however many workers see it, and status and doctor give its cause', async () => {
    const world = await setUp(kind, IMPATIENT);
    answer(world.slack, () => ({ status: 503 }));
    await world.sendMany(3);
    await Promise.all([world.work(), world.work()]);
    await eventually(() => expect(alertsTo(world.slack)).not.toEqual([]));
    const wait = { destination: 'support', cause: 'failing', reason: 'HTTP 503' };
    expect((await world.json('status')).waits).toMatchObject([{ ...wait, overdue: true }]);
    expect(await world.cli('doctor')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/FAIL +waiting.*for support: failing, HTTP 503/),
    });
    expect(alertsTo(world.slack)).toMatchObject([{ event: 'waiting', ...wait }]);
  });

  test('of a message that backs off is noticed behind younger ones', async () => {
    const world = await setUp(kind, settings());
    const clock = fakeClock();
    answer(world.slack, ({ raw }) => raw.includes('Crash') && { status: 500 });
    const id = await world.send('Crash');
    await world.runOnce({ clock });
    clock.advance(14 * MINUTE);
    const message = await world.get(id);
    const backedOff = { ...message.hookpost.to.support, dueAt: clock.now() + 14 * MINUTE };
    await world.store.save([track(message, { to: { support: backedOff } })]);
    clock.advance(2 * MINUTE);
    const young = { type: 'contact', payload: { message: 'Hi' }, read: false, createdAt: clock.now() };
    await world.store.insert({ ...young, id: 'young', dueAt: clock.now() + 5000 });
    await world.runOnce({ clock });
    expect(alertsTo(world.slack)).toMatchObject([{ event: 'waiting', messageId: id }]);
  });

  test('during a pause raises none, nor right after it', async () => {
    const world = await setUp(kind, settings());
    const past = { type: 'contact', payload: { message: 'Hi' }, read: false, createdAt: Date.now() - HOUR };
    await world.cli('pause', 'support');
    await world.store.insert({ ...past, id: 'old', dueAt: past.createdAt });
    await world.runOnce();
    expect((await world.json('status')).waits).toEqual([]);
    await world.cli('resume', 'support');
    expect((await world.runOnce()).delivered).toBe(1);
    expect(alertsTo(world.slack)).toEqual([]);
  });

  test('with no postman fails /healthz, and status and doctor say so', async () => {
    const world = await setUp(kind, settings());
    const health = () => world.relay().fetch(new Request('http://127.0.0.1/healthz'));
    await world.send('Just now');
    expect((await health()).status).toBe(200);
    const past = { type: 'contact', payload: { message: 'Hi' }, read: false, createdAt: Date.now() - HOUR };
    await world.store.insert({ ...past, id: 'old', dueAt: past.createdAt });
    expect(await (await health()).json()).toEqual({
      ok: false,
      error: expect.stringContaining('no postman'),
    });
    expect((await world.json('status')).waits).toMatchObject([{ cause: 'no-postman', messageId: 'old' }]);
    expect((await world.cli('doctor')).stdout).toMatch(/FAIL +postman/);
    await world.runOnce();
    expect((await health()).status).toBe(200);
  });
});

onBothQueues('retry --all', (kind) => {
  test('revives a message that failed at one destination while another is paused', async () => {
    const world = await setUp(kind, (slack) => ({
      destinations: { support: { url: slack.url('support'), rate: 0 }, crm: { url: slack.url('crm') } },
      types: { contact: { ...CONTACT, to: ['support', 'crm'] } },
    }));
    await world.cli('pause', 'crm');
    answer(world.slack, () => ({ status: 400, body: 'invalid_payload' }));
    const id = await world.send('Hello');
    await world.runOnce();
    world.slack.reply = undefined;
    expect((await world.cli('retry', '--all')).stdout).toContain('Revived 1 ');
    await world.runOnce();
    expect(world.slack.count(id, 'support')).toBe(1);
    expect(await world.state(id)).toBe('pending');
  });
});
