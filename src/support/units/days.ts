// The day in a written date. The browser script of a form with a date has this file, and not the times and zones.
import { fold } from '../text/text.js';
import { monthNamed } from './date-words.js';

const YEAR_FIRST = /(?<!\d)(\d{4}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?)(?!\d)[日일]?/;
const YEAR_LAST = /(?<!\d)(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/;
const DAY_AND_NAME =
  /(?<!\d)(\d\d?)(?:st|nd|rd|th|er|\.)?[ /-]*(?:de |of )?(\p{L}{3,})[ .,/-]*(?:de )?(\d{4}|\d\d)(?!\d)/u;
const NAME_AND_DAY = /(\p{L}{3,})[ ./-]+(\d\d?)(?:st|nd|rd|th)?[ ,/-]+(\d{4})(?!\d)/u;

/** The text of a date, out of which its parts are taken one by one. */
export class DateText {
  rest: string;

  constructor(given: string) {
    this.rest = fold(given.normalize('NFKC'))
      .normalize()
      .replace(/\s+/g, ' ')
      .replaceAll('\u2212', '-')
      .trim();
  }

  /** The groups of the pattern, if it is there. */
  take(pattern: RegExp): string[] | undefined {
    const match = pattern.exec(this.rest) ?? undefined;
    if (match) this.rest = this.rest.replace(pattern, ' ');
    return match?.slice(1);
  }

  get words(): string[] {
    return this.rest.replace('-feira', '').match(/[^\s,.@·–-]+/g) ?? [];
  }
}

interface Days {
  dayFirst?: number;
  monthFirst?: number;
  hasDots?: boolean;
}

export function takeDay(text: DateText): Days | undefined {
  const plain = (time: number | undefined) =>
    time === undefined ? time : { dayFirst: time, monthFirst: time };
  const yearFirst = text.take(YEAR_FIRST);
  if (yearFirst) return plain(startOf(...yearFirst));
  const [first, separator, second, year] = text.take(YEAR_LAST) ?? [];
  if (year) {
    const [dayFirst, monthFirst] = [startOf(year, second, first), startOf(year, first, second)];
    return (dayFirst ?? monthFirst) === undefined
      ? undefined
      : { dayFirst, monthFirst, hasDots: separator === '.' };
  }
  const [day, name = '', itsYear] = text.take(DAY_AND_NAME) ?? withDayFirst(text.take(NAME_AND_DAY));
  return day ? plain(startOf(itsYear, monthNamed(name), day)) : undefined;
}

function withDayFirst([name, day, year]: string[] = []) {
  return [day, name, year];
}

function startOf(year?: string, month?: string | number, day?: string): number | undefined {
  const date = new Date(0);
  date.setUTCFullYear(Number(year?.length === 2 ? `20${year}` : year), Number(month) - 1, Number(day));
  return date.getUTCMonth() + 1 === Number(month) && date.getUTCDate() === Number(day)
    ? date.getTime()
    : undefined;
}
