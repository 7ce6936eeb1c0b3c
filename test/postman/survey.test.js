// What it costs to find work on Firestore, beside messages that are unread and need none.
import { expect, test, vi } from 'vitest';
import { stillClock } from '../support/clocks.js';
import { eventually, fakeClock, onFirestore, setUp } from '../support/world.js';

const MINUTE = 60_000;
const BARE = { type: 'contact', payload: { message: 'Typed by hand' }, read: false };

async function withSpam(count) {
  const world = await setUp('firestore');
  const db = world.firestore();
  const hookpost = { v: 1, state: 'spam', to: {}, history: [], mark: { as: 'spam', by: 'honeypot', at: 1 } };
  for (let done = 0; done < count; done += 500) {
    const batch = db.batch();
    for (let index = done; index < Math.min(done + 500, count); index++)
      batch.create(db.doc(`messages/s${index}`), { ...BARE, createdAt: new Date(1), hookpost });
    await batch.commit();
  }
  const [proxy, clock] = [await world.proxy(), fakeClock()];
  async function billOfRun() {
    proxy.take();
    const { delivered } = await world.runOnce({ queue: proxy.queue, clock });
    return { delivered, ...proxy.take() };
  }
  await billOfRun();
  return { world, db, clock, billOfRun };
}

onFirestore('with thousands of spam messages stored', () => {
  test('a pass costs no more than with one, and a document without dueAt is still found', async () => {
    const few = await withSpam(1);
    const idle = await few.billOfRun();
    await few.world.send('Hello');
    const busy = await few.billOfRun();

    const { world, db, clock, billOfRun } = await withSpam(3000);
    expect((await billOfRun()).reads).toBeLessThanOrEqual(idle.reads);
    await world.send('Hello');
    const bill = await billOfRun();
    expect(bill).toMatchObject({ delivered: 1, writes: busy.writes });
    expect(bill.reads).toBeLessThanOrEqual(busy.reads);

    await db.doc('messages/bare').set(BARE);
    clock.advance(6 * MINUTE);
    expect(await billOfRun()).toMatchObject({ delivered: 1 });
  });
});

onFirestore('beside a listener', () => {
  test('a pass does not count the spam, and a document without dueAt that was missed is found in six minutes', async () => {
    const [{ world, db }, clock] = [await withSpam(1), stillClock()];
    const watch = vi.spyOn(world.store, 'watch').mockReturnValue(() => {});
    await world.work({ clock });
    await eventually(() => expect(watch).toHaveBeenCalled());
    await db.doc('messages/bare').set(BARE);
    const census = vi.spyOn(world.store, 'census');

    clock.advance(MINUTE);
    await eventually(() => expect(census).toHaveResolvedWith(expect.objectContaining({ isQuick: true })));
    clock.advance(5 * MINUTE);
    await world.counted({ delivered: 1 });
  });
});

onFirestore('behind a backlog', () => {
  test('a new message is routed without reading the rest, and so is one that has no time', async () => {
    const { world, db, billOfRun } = await withSpam(0);
    await world.cli('pause', 'support');
    await world.sendMany(60);
    await billOfRun();
    const id = await world.send('New');
    expect((await billOfRun()).reads).toBeLessThan(20);
    expect((await world.get(id)).hookpost.plan).toBeDefined();

    await db.doc('messages/bare').set(BARE);
    await billOfRun();
    expect((await world.get('bare')).hookpost.plan).toBeDefined();
  });
});
