// Calendar days in a time zone. A day is written as in 2026-01-31.
import { DAY, HOUR, MINUTE } from './duration.js';

export function isZone(name: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone: name }));
  } catch {
    return false;
  }
}

export function isDay(text: string): boolean {
  const time = Date.parse(text);
  return /^[1-9]\d{3}-\d\d-\d\d$/.test(text) && !Number.isNaN(time) && addDays(text, 0) === text;
}

export function addDays(day: string, count: number): string {
  return new Date(Date.parse(day) + count * DAY).toISOString().replace(/T.*/, '');
}

export class Zone {
  readonly name: string;
  readonly #offsets: Intl.DateTimeFormat;

  constructor(name: string) {
    this.name = name;
    this.#offsets = new Intl.DateTimeFormat('en', { timeZone: name, timeZoneName: 'longOffset' });
  }

  dayOf(time: number): string {
    return new Date(time + this.#offsetAt(time)).toISOString().replace(/T.*/, '');
  }

  /** Where the clocks change at midnight, the day starts under the offset before that or the one after. */
  startOf(day: string): number {
    const midnight = Date.parse(day);
    const starts = [-DAY, DAY].map((shift) => midnight - this.#offsetAt(midnight + shift));
    const [early, late] = [Math.min(...starts), Math.max(...starts)];
    return this.dayOf(early) === day ? early : late;
  }

  #offsetAt(time: number): number {
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(this.#offsets.format(time)) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
  }
}
