// A postman that is given a clock waits by that one alone. This one is years away from the system's.
import { expect, test, vi } from 'vitest';
import { stillClock } from '../support/clocks.js';
import { eventually, fakeClock, setUp } from '../support/world.js';

const [SECOND, MINUTE] = [1000, 60_000];
const LATER = Date.UTC(2040, 0, 1, 0, 0, 30);

function laterClock() {
  const clock = fakeClock();
  clock.advance(LATER - Date.now());
  return clock;
}

test('the schedule goes by it', async () => {
  const world = await setUp('sqlite', { postman: { schedule: '1 0 1 1 *', timezone: 'UTC' } });
  const clock = stillClock(LATER);
  const watch = vi.spyOn(world.store, 'watch').mockReturnValue(() => {});
  await world.work({ clock });
  await eventually(() => expect(watch).toHaveBeenCalled());
  await world.send('Hello');
  clock.advance(30 * SECOND);
  await world.counted({ delivered: 1 });
});

test('a date in Retry-After is measured by it', async () => {
  const [world, clock] = [await setUp('sqlite'), laterClock()];
  const headers = { 'retry-after': new Date(LATER + 10 * MINUTE).toUTCString() };
  world.slack.reply = () => world.slack.requests.length === 1 && { status: 429, headers };
  await world.send('Hello');
  await world.runOnce({ clock });
  clock.advance(8 * MINUTE);
  expect(await world.runOnce({ clock })).toMatchObject({ delivered: 0 });
  clock.advance(3 * MINUTE);
  expect(await world.runOnce({ clock })).toMatchObject({ delivered: 1 });
});

test('a late reply backs off and expires by it', async () => {
  const [world, clock] = [await setUp('sqlite'), laterClock()];
  const reply = {
    url: world.slack.plainUrl('late'),
    body: { text: 'Done' },
    expiresAt: LATER + 30 * MINUTE,
    tries: 8,
  };
  await world.store.shared.put({ key: 'reply:a', value: reply, dueAt: LATER });
  world.slack.reply = () => ({ status: 500 });
  const triesAfter = async (wait) => {
    clock.advance(wait);
    await world.runOnce({ clock });
    return world.slack.requests.length;
  };
  expect(await triesAfter(SECOND)).toBe(1);
  expect(await triesAfter(MINUTE)).toBe(1);
  expect(await triesAfter(5 * MINUTE)).toBe(2);
  expect(await triesAfter(30 * MINUTE)).toBe(2);
  expect(await world.store.shared.get('reply:a')).toBeUndefined();
});
