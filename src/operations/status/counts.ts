// How many of the messages that a viewer sees there are: by state, to handle, and by day.
import type { Viewer } from '../../access/viewer.js';
import { type Counts, NO_MESSAGES, type Store, type Totals } from '../../queue/store.js';
import { addDays, type Zone } from '../../support/units/zone.js';

/** A count from here on may be too low. */
export const MOST_COUNTED = 1000;

export interface DayCounts {
  day: string;
  counts: Counts;
}

/** The delivered count as 0. */
export async function countUndelivered(store: Store, viewer: Viewer): Promise<Counts> {
  const count = (type?: string) => store.count({ skipDelivered: true, enough: MOST_COUNTED, type });
  return (await forEachType(viewer, count)).reduce(add);
}

export async function countTotals(store: Store, viewer: Viewer): Promise<Totals> {
  return (await forEachType(viewer, (type) => store.totals(MOST_COUNTED, type))).reduce(add);
}

/** What has become of the messages of each of the last days, which end with today. */
export async function countDays(
  store: Store,
  viewer: Viewer,
  zone: Zone,
  length: number,
): Promise<DayCounts[]> {
  const today = zone.dayOf(Date.now());
  const days = Array.from({ length }, (_, index) => addDays(today, index + 1 - length));
  const spans = days.map((day) => ({ since: zone.startOf(day), until: zone.startOf(addDays(day, 1)) }));
  const found = await forEachType(viewer, (type) => store.countIn(spans, type));
  return days.map((day, index) => ({
    day,
    counts: found.map((each) => each[index] ?? NO_MESSAGES).reduce(add),
  }));
}

/** For one who sees all, it counts once, and names no type. */
function forEachType<Result>(
  { types }: Viewer,
  count: (type?: string) => Promise<Result>,
): Promise<Result[]> {
  return Promise.all(types?.map((type) => count(type)) ?? [count()]);
}

function add<Key extends string>(a: Record<Key, number>, b: Record<Key, number>): Record<Key, number> {
  const sum = { ...a };
  for (const key in b) sum[key] += b[key];
  return sum;
}
