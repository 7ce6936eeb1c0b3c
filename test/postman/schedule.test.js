import { afterEach, expect, test, vi } from 'vitest';
import { Schedule } from '../../src/postman/scheduling/schedule.ts';
import { systemClock } from '../../src/support/async/clock.ts';

const [MINUTE, HOUR] = [60_000, 3_600_000];

afterEach(() => vi.useRealTimers());

/** The times of a schedule's ticks while `passTime` runs. */
async function ticksOf(postman, from, passTime) {
  vi.useFakeTimers({ now: Date.parse(from) });
  const [ticks, stopper] = [[], new AbortController()];
  const running = new Schedule(postman, systemClock).run(() => ticks.push(Date.now()), stopper.signal);
  await passTime();
  stopper.abort();
  await running;
  return ticks;
}

test.each([
  ['Europe/Berlin', '2030-10-26T23:00:00Z'],
  ['Europe/Berlin', '2030-03-30T23:00:00Z'],
  ['America/New_York', '2030-11-03T04:00:00Z'],
])('a schedule in %s has no gap when the clocks change after %s', async (timezone, from) => {
  const ticks = await ticksOf({ schedule: '*/5 * * * *', timezone }, from, () =>
    vi.advanceTimersByTimeAsync(4 * HOUR),
  );
  expect(ticks).toEqual(
    Array.from({ length: 48 }, (_, index) => Date.parse(from) + (index + 1) * 5 * MINUTE),
  );
});

test('a schedule keeps to its zone', async () => {
  const ticks = await ticksOf({ schedule: '0 9 * * *', timezone: 'Asia/Tokyo' }, '2030-01-01T22:00:00Z', () =>
    vi.advanceTimersByTimeAsync(4 * HOUR),
  );
  expect(ticks).toEqual([Date.parse('2030-01-02T00:00:00Z')]);
});

test('a schedule goes on when the clock is put back', async () => {
  const ticks = await ticksOf({ schedule: '* * * * *' }, '2030-01-01T12:00:00Z', async () => {
    await vi.advanceTimersByTimeAsync(MINUTE / 2);
    vi.setSystemTime(Date.now() - HOUR);
    await vi.advanceTimersByTimeAsync(3 * MINUTE);
  });
  expect(ticks).toHaveLength(3);
});
