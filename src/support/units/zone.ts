// Calendar days in a time zone. A day is written as in 2026-01-31.
import { ISO_DAY } from './days.js';
import { DAY, HOUR, MINUTE } from './duration.js';

export function isZone(name: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone: name }));
  } catch {
    return false;
  }
}

export function isDay(text: string): boolean {
  return ISO_DAY.test(text) && !text.startsWith('0');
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

  /** As in 2026-01-31T09:30:00.000+01:00. */
  isoOf(time: number): string {
    const offset = this.#offsetAt(time);
    const hoursAndMinutes = new Date(Math.abs(offset)).toISOString().slice(11, 16);
    return new Date(time + offset).toISOString().replace('Z', `${offset < 0 ? '-' : '+'}${hoursAndMinutes}`);
  }

  startOf(day: string): number {
    return this.timeAt(Date.parse(day));
  }

  /**
   * When the clocks here show what those of UTC show at `shown`. Of a time that they show twice it is the first, and of
   * one that they skip, as much later.
   */
  timeAt(shown: number): number {
    const times = [-DAY, DAY].map((shift) => shown - this.#offsetAt(shown + shift));
    const [early, late] = [Math.min(...times), Math.max(...times)];
    return early + this.#offsetAt(early) === shown ? early : late;
  }

  #offsetAt(time: number): number {
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(this.#offsets.format(time)) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
  }
}
