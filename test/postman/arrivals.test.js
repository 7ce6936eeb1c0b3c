// A new message is routed, claimed and recorded, each with one write, and takes its place in line.
import { expect, test, vi } from 'vitest';
import { needsRouting } from '../../src/queue/message.ts';
import { eventually, onBothQueues, setUp, YEARLY } from '../support/world.js';

const paced = (slack) => ({
  destinations: { support: { url: slack.url('support'), rate: 5, digest: false } },
  postman: { schedule: YEARLY },
});

/** Counts how often the postman has written each message. */
function countingWrites({ store }) {
  const writes = {};
  const save = store.save.bind(store);
  store.save = async (...given) => {
    const saved = await save(...given);
    for (const { id } of saved.filter(Boolean)) writes[id] = (writes[id] ?? 0) + 1;
    return saved;
  };
  return writes;
}

const postedIds = ({ slack }) => slack.posts.map(({ raw }) => /ID ([\w-]+)/.exec(raw)[1]);

onBothQueues('arrivals', (kind) => {
  test('are written three times under --once, and go in their order', async () => {
    const world = await setUp(kind, paced);
    for (const id of ['c', 'a', 'b'])
      await world.store.insert(writtenAgo(id, { c: 3000, a: 2000, b: 1000 }[id]));
    const writes = countingWrites(world);
    await world.runOnce();
    expect(postedIds(world)).toEqual(['c', 'a', 'b']);
    expect(writes).toEqual({ a: 3, b: 3, c: 3 });
  });

  test('are written three times by a worker, also when one waits for its slot', async () => {
    const world = await setUp(kind, paced);
    await world.send('Before the start', { id: 'a' });
    const writes = countingWrites(world);
    await world.work();
    for (const [delivered, id] of ['b', 'c'].entries()) {
      await world.counted({ delivered: delivered + 1 });
      await world.send('Hi', { id });
    }
    await eventually(() => expect(writes.c).toBe(3));
    await world.counted({ delivered: 3 });
    expect(writes).toEqual({ a: 3, b: 3, c: 3 });
  });

  test('are routed during a pause, and later ones stand in line with them', async () => {
    const world = await setUp(kind, paced);
    await world.cli('pause', 'support');
    for (const [id, ago] of Object.entries({ first: 4000, third: 2000 }))
      await world.store.insert(writtenAgo(id, ago));
    await world.runOnce();
    expect((await world.messages()).map(needsRouting)).toEqual([false, false]);

    await world.cli('resume', 'support');
    for (const [id, ago] of Object.entries({ second: 3000, fourth: 1000 }))
      await world.store.insert(writtenAgo(id, ago));
    await world.runOnce();
    expect(postedIds(world)).toEqual(['first', 'second', 'third', 'fourth']);
  });

  test('go behind those that waited out a pause, though one comes just as it ends', async () => {
    const world = await setUp(kind, paced);
    const watchers = [];
    vi.spyOn(world.store, 'watch').mockImplementation((watcher) => {
      watchers.push(watcher);
      return () => {};
    });
    await world.cli('pause', 'support');
    for (const [id, ago] of Object.entries({ first: 4000, second: 3000 }))
      await world.store.insert(writtenAgo(id, ago));
    await world.work();
    await eventually(() => expect(watchers).toHaveLength(1));

    // The worker hears of the arrival, and not yet of the end of the pause.
    await world.cli('resume', 'support');
    watchers[0].changed([await world.get(await world.send('Hi', { id: 'third' }))]);
    await world.counted({ delivered: 3 });
    expect(postedIds(world)).toEqual(['first', 'second', 'third']);
  });

  test('are not posted after a pause, though the last one went', async () => {
    const world = await setUp(kind, { postman: { schedule: YEARLY } });
    await world.work();
    await world.send('Hi', { id: 'a' });
    await world.counted({ delivered: 1 });
    await world.cli('pause', 'support');
    await world.send('Hi', { id: 'b' });
    await eventually(async () => {
      const delivery = (await world.get('b')).hookpost?.to.support;
      expect(delivery?.state).toBe('pending');
      expect(delivery?.claim).toBeUndefined();
    });
    expect(postedIds(world)).toEqual(['a']);
  });

  test('are not posted once the owner has marked them as spam meanwhile', async () => {
    const world = await setUp(kind, paced);
    for (const [id, ago] of Object.entries({ good: 2000, bad: 1000 }))
      await world.store.insert(writtenAgo(id, ago));
    world.slack.reply = async () => {
      await world.cli('mark', 'spam', 'bad');
    };
    await world.runOnce();
    expect(postedIds(world)).toEqual(['good']);
    expect(await world.state('bad')).toBe('spam');
  });
});

function writtenAgo(id, ms) {
  const createdAt = Date.now() - ms;
  return {
    id,
    type: 'contact',
    payload: { message: 'Hi' },
    via: 'server',
    read: false,
    createdAt,
    dueAt: createdAt,
  };
}
