import { type Counts, NO_MESSAGES, type Store } from '../../queue/store.js';
import { addDays, type Zone } from '../../support/units/zone.js';

export interface DayCounts {
  day: string;
  counts: Counts;
}

/** What has become of the messages of each of the last days, which end with today. */
export async function countDays(store: Store, zone: Zone, length: number): Promise<DayCounts[]> {
  const today = zone.dayOf(Date.now());
  const days = Array.from({ length }, (_, index) => addDays(today, index + 1 - length));
  const spans = days.map((day) => ({ since: zone.startOf(day), until: zone.startOf(addDays(day, 1)) }));
  const found = await store.countIn(spans);
  return days.map((day, index) => ({ day, counts: found[index] ?? NO_MESSAGES }));
}
