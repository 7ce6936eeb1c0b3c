// The day in a written date. The browser script of a form with a date has this file, and not the times and zones.
import { asciiDigits, fold } from '../text/text.js';
import { FILLER, isWeekday, monthNamed } from './date-words.js';

/** A day of the calendar, as `<input type="date">` sends it. It means the same to JavaScript and to RE2. */
export const ISO_DAY =
  /^(\d{4}-((0[1-9]|1[0-2])-(0[1-9]|1\d|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)|(\d\d(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00)-02-29)$/;

const YEAR_FIRST = /(?<!\d)(\d{4}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?)(?!\d)[日일]?/;
const YEAR_LAST = /(?<!\d)(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/;
const DAY_AND_NAME =
  /(?<!\d)(\d\d?)(?:st|nd|rd|th|er|\.)?[ /-]*(?:de |of )?(\p{L}{3,})[ .,/-]*(?:de )?(\d{4}|\d\d)(?!\d)/u;
const NAME_AND_DAY = /(\p{L}{3,})[ ./-]+(\d\d?)(?:st|nd|rd|th)?[ ,/-]+(\d{4})(?!\d)/u;

/** The text of a date, out of which its parts are taken one by one. */
export class DateText {
  rest: string;

  constructor(given: string) {
    this.rest = fold(asciiDigits(given.normalize('NFKC')))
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

/**
 * The one or two days that a text can mean, each as 2027-01-31. There are none if the year is cut short, or if the
 * text says more than the day, such as a time other than midnight.
 */
export function daysMeantBy(given: string): string[] {
  if (given.length > 100) return [];
  const text = new DateText(given);
  text.rest = text.rest
    .replace(/[t ]00:00[0:.]*(z|[+-]\d\d:?\d\d)?$|(?<=\d) ?(г|года|r)\.?$/, '')
    .replace(/^((?:19|20)\d\d)(\d\d)(\d\d)$|^(\d+) (\d+) (\d+)$/, '$1$4-$2$5-$3$6');
  const days = /\d{4}/.test(text.rest) ? takeDay(text) : undefined;
  if (!days || !text.words.every((word) => FILLER.test(word) || isWeekday(word))) return [];
  const times = [days.dayFirst, days.monthFirst].filter((time) => time !== undefined);
  return [...new Set(times)].map((time) => new Date(time).toISOString().slice(0, 10));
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
