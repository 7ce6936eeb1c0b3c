import { describe, expect, test } from 'vitest';
import { parseConfig } from '../../src/config/load.ts';
import { openQueue } from '../../src/index.ts';
import { decodeLessons } from '../../src/operations/messages/lessons.ts';
import { withNote } from '../../src/queue/notes.ts';
import { LEARNER } from '../../src/records/kinds/learner.ts';
import { recordsOf } from '../../src/records/records.ts';
import { DAY, HOUR, MINUTE } from '../../src/support/units/duration.ts';
import { runningClock } from '../support/clocks.js';
import { APPLY, attach, pdf, setUpFiles } from '../support/files.js';
import { STATUS } from '../support/firestore-proxy.js';
import { insertAll, messageWith } from '../support/inbox.js';
import { eventually, onBothQueues, onFirestore, setUp } from '../support/world.js';

const fields = { message: { kind: 'text' } };
const TWO_TYPES = {
  keep: { delivered: '90d', spam: '14d' },
  types: {
    contact: { fields },
    quote: { fields, keep: { delivered: '30d', failed: '60d', spam: 'forever' } },
  },
};

/** Named as in `quote-spam-20`, with its age in days. */
function aged(id, more) {
  const [type, fate, days] = id.split('-');
  return messageWith(fate, { id, type, createdAt: Date.now() - days * DAY, ...more });
}

const add = (world, ...ids) =>
  insertAll(
    world,
    ids.map((id) => aged(id)),
  );
const idsIn = async (world) => (await world.messages()).map(({ id }) => id).sort();

describe('the setting', () => {
  const keepOf = (text) => parseConfig(text, {}).types.get('contact').keep;

  test('is for ever by default, and a type wins state by state', () => {
    expect(keepOf('')).toEqual({});
    expect(keepOf('keep: 2d')).toEqual({ delivered: 2 * DAY, failed: 2 * DAY, spam: 2 * DAY });
    expect(keepOf('keep: 2d\ntypes: { contact: { keep: { spam: 1h, failed: forever } } }')).toEqual({
      delivered: 2 * DAY,
      spam: HOUR,
    });
    expect(keepOf('keep: 2d\ntypes: { contact: { keep: forever } }')).toEqual({});
  });

  test.each([
    ['keep: 90', /keep must be forever, or a duration/],
    ['keep: 1y', /keep must be forever, or a duration/],
    ['keep: 0d', /keep must be longer than 0. To delete nothing/],
    ['keep: { spam: 3 weeks }', /keep.spam must be forever, or a duration/],
    ['keep: { pending: 3d }', /keep.pending is an unknown key/],
  ])('%s is refused', (text, error) => {
    expect(() => keepOf(text)).toThrow(error);
  });

  test('warns of minutes that may be meant as months', () => {
    expect(parseConfig('keep: 6m', {}).warnings).toEqual([expect.stringMatching(/minutes.*180d/)]);
  });
});

onBothQueues('keep', (kind) => {
  test('a scheduled run deletes just what is past its time, and status and doctor say so before', async () => {
    const world = await setUp(kind, TWO_TYPES);
    const doomed = ['contact-delivered-91', 'contact-spam-15', 'quote-handled-31', 'quote-failed-61'];
    const kept = [
      ...['contact-delivered-89', 'contact-spam-13', 'contact-failed-999', 'contact-pending-999'],
      ...['quote-delivered-29', 'quote-failed-59', 'quote-spam-999', 'other-delivered-999', 'other-spam-999'],
    ];
    await add(world, ...doomed, ...kept);
    await world.store.insert({ ...aged('contact-newer-999'), read: true, hookpost: { v: 2 } });
    await world.cli('pause', 'support');

    const setting =
      'contact: delivered 90d, failed forever, spam 14d; quote: delivered 30d, failed 60d, spam forever (would delete 4 messages now)';
    expect((await world.cli('status')).stdout).toContain(setting);
    expect((await world.cli('doctor')).stdout).toContain(setting);
    expect(await idsIn(world)).toHaveLength(14);

    const { stderr } = await world.start(['postman', '--once']).done;
    expect(stderr).toMatch(/"count":4,.*past their time/);
    expect(await idsIn(world)).toEqual([...kept, 'contact-newer-999'].sort());
    expect((await world.json('status')).keep).toMatchObject({ due: 0, types: { quote: { failed: '60d' } } });
  });

  test('a worker deletes a message when its time comes, with its files', async () => {
    const world = await setUpFiles(kind, {
      types: { apply: { ...APPLY, keep: '1s' } },
      postman: { schedule: '* * * * * *' },
    });
    await world.uploaded([attach('cv', 'cv.pdf', pdf())]);
    await world.work();
    await eventually(async () => {
      expect(await idsIn(world)).toEqual([]);
      expect(await world.store.files.used()).toBe(0);
    });
    expect(world.slack.posts).toHaveLength(1);
  });

  test('a message that is revived while it is being deleted stays', async () => {
    const world = await setUp(kind, TWO_TYPES);
    await add(world, 'quote-failed-61');
    const remove = world.store.remove.bind(world.store);
    world.store.remove = async (messages) => {
      world.store.remove = remove;
      await world.cli('retry', 'quote-failed-61');
      return remove(messages);
    };
    await world.runOnce();
    expect(await world.state('quote-failed-61')).toBe('pending');
  });

  test('a message stays while a reply to it has yet to leave', async () => {
    const world = await setUp(kind, TWO_TYPES);
    const answered = (id, state) =>
      withNote(aged(id), {
        id: 'n',
        by: 'cli',
        at: Date.now(),
        text: 'Yes',
        reply: { to: 'a@example.com', state },
      });
    await insertAll(world, [answered('quote-handled-31', 'waiting'), answered('quote-handled-32', 'sent')]);
    await world.runOnce();
    expect(await idsIn(world)).toEqual(['quote-handled-31']);
  });

  test('the learner forgets a good message that is deleted, and keeps marked spam', async () => {
    const world = await setUp(kind, { ...TWO_TYPES, spam: { learn: true } });
    const ids = ['contact-delivered-20', 'contact-delivered-5', 'contact-delivered-400'];
    await insertAll(
      world,
      ids.map((id) => aged(id, { payload: { message: `Cheap pills for ${id}` } })),
    );
    await world.cli('mark', 'spam', ids[0], ids[1]);
    await world.cli('mark', 'not-spam', ids[2]);
    const examples = async () => decodeLessons(await recordsOf(world.store).read(LEARNER)).examples;
    const labels = async () => (await examples()).map(({ label }) => label);
    expect(await labels()).toEqual(['spam', 'spam', 'released']);
    await world.runOnce();
    expect(await idsIn(world)).toEqual(['contact-delivered-5']);
    expect(await labels()).toEqual(['spam', 'spam']);
  });

  test.each([
    ['after a run', true],
    ['before the first run', false],
  ])('a clock that jumps ahead %s deletes nothing early', async (_, hasRun) => {
    const world = await setUp(kind, { keep: '30d' });
    const clock = runningClock();
    await add(world, 'contact-delivered-1', 'contact-spam-20');
    if (hasRun) await world.runOnce();
    // As a scheduled run would.
    const queue = await openQueue(world.config);
    world.defer(() => queue.close());
    for (const jump of [3650 * DAY, MINUTE, DAY, -MINUTE, 45 * DAY, HOUR]) {
      clock.advance(jump);
      await world.runOnce({ clock, queue });
      expect(await idsIn(world)).toHaveLength(2);
    }
    await add(world, 'contact-delivered-31');
    await world.runOnce();
    expect(await idsIn(world)).toEqual(['contact-delivered-1', 'contact-spam-20']);
  });
});

describe('keep, on SQLite alone', () => {
  test('a long time without a postman does not count, and status says so', async () => {
    const world = await setUp('sqlite', { keep: '30d' });
    const clock = runningClock();
    clock.advance(-20 * DAY);
    await world.runOnce({ clock });
    await add(world, 'contact-delivered-45', 'contact-delivered-51');
    expect((await world.cli('status')).stdout).toMatch(
      /delete 1 message now.*\n.*does not count towards keep/,
    );

    clock.advance(20 * DAY);
    for (let day = 0; day <= 6; day++, clock.advance(DAY)) {
      await world.runOnce({ clock });
      if (day === 4) expect(await idsIn(world)).toEqual(['contact-delivered-45']);
    }
    expect(await idsIn(world)).toEqual([]);
  });

  test('weekly runs are on time for a long keep', async () => {
    const world = await setUp('sqlite', { keep: '90d' });
    const clock = runningClock();
    await add(world, 'contact-delivered-70');
    for (const left of [1, 1, 1, 0]) {
      await world.runOnce({ clock });
      expect(await idsIn(world)).toHaveLength(left);
      clock.advance(7 * DAY);
    }
  });

  test('one run deletes a bounded number, in steps, and the next goes on', async () => {
    const world = await setUp('sqlite', { keep: '30d' });
    await add(world, ...Array.from({ length: 5100 }, (_, index) => `contact-delivered-40-${index}`));
    expect((await world.cli('status')).stdout).toContain('5,000 messages now, and any others later');
    const steps = [];
    const remove = world.store.remove.bind(world.store);
    world.store.remove = (messages) => steps.push(messages.length) && remove(messages);
    await world.runOnce();
    expect(Math.max(...steps)).toBe(200);
    expect((await world.store.count()).delivered).toBe(100);
    await world.runOnce();
    expect(await idsIn(world)).toEqual([]);
  });
});

onFirestore('keep, on Firestore alone', () => {
  /** The reads of a run every five minutes, for four hours. */
  async function readsWith(keep) {
    const world = await setUp('firestore', {
      ...TWO_TYPES,
      keep,
      types: { contact: { fields }, quote: { fields } },
    });
    await add(
      world,
      'contact-delivered-5',
      'quote-spam-5',
      ...[1, 2, 3].map((n) => `other-delivered-99${n}`),
    );
    const [proxy, clock] = [await world.proxy(), runningClock()];
    for (let run = 0; run < 48; run++, clock.advance(5 * MINUTE))
      await world.runOnce({ clock, queue: proxy.queue });
    return proxy.take().reads;
  }

  test('finding nothing costs a few reads an hour, however often a run is scheduled', async () => {
    const [without, withKeep] = await Promise.all([readsWith('forever'), readsWith('30d')]);
    expect(withKeep - without).toBeGreaterThan(0);
    expect((withKeep - without) / 4).toBeLessThanOrEqual(6);
  });

  test("a sender's throttle record goes with their last message", async () => {
    const world = await setUp('firestore', { keep: '30d' });
    const db = world.firestore();
    await world.store.insert(aged('contact-delivered-31', { uid: 'u1' }));
    await db.doc('senders/u1').set({ lastMessageId: 'contact-delivered-31' });
    await world.runOnce();
    expect((await db.collection('senders').get()).size).toBe(0);
  });

  test('without the indexes, it says so and delivery goes on', async () => {
    const world = await setUp('firestore', { keep: '30d' });
    const proxy = await world.proxy();
    proxy.fault = ({ request }) =>
      request.structuredQuery?.orderBy?.[0]?.field.fieldPath === 'createdAt' &&
      request.structuredQuery.where?.compositeFilter?.filters.length > 2 && {
        code: STATUS.FAILED_PRECONDITION,
        message: 'The query requires an index',
      };
    await world.send('Hi');
    expect(await world.runOnce({ queue: proxy.queue })).toMatchObject({ delivered: 1 });
    expect(world.logs).toContainEqual(
      expect.objectContaining({ level: 'error', reason: expect.stringContaining('index') }),
    );
  });
});
