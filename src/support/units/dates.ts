// Dates and times as programs and spreadsheets write them.
import { AFTERNOON, FILLER, isWeekday, MORNING, ZONES } from './date-words.js';
import { DateText, takeDay } from './days.js';
import { DAY, HOUR, MINUTE, SECOND } from './duration.js';

export type DayOrder = 'day-first' | 'month-first';

export interface WrittenDate {
  /** What the clock showed, as if it were in UTC, for each order in which it is a date. Most spellings have one for both. */
  shown: Partial<Record<DayOrder, number>>;
  /** How far that clock was ahead of UTC, if the text says so. */
  offset?: number;
  /** The abbreviation of a zone that is not known. */
  zone?: string;
  hasTime: boolean;
  /** No country writes the month first with dots. */
  hasDots?: boolean;
}

const COLON_TIME = /(?<!\d)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?/;
/** Looked for once the day is taken out, which may have dots too. */
const OTHER_TIME = /(?<![\d+-])(\d\d?)(?:[.h](\d\d)(?:\.(\d\d))?|(?= ?[ap]m))/;
const OFFSET = /(?<=\d:\d\d(?:[.,]\d+)? ?(?:[ap]m ?)?|utc ?|gmt ?)([+-])(\d\d?)(?::?(\d\d))?(?![\d/.-])/;

/** Undefined unless all of the text is a date, with or without a time. */
export function readDate(given: string): WrittenDate | undefined {
  if (given.length > 100 || !/\p{Nd}/u.test(given)) return undefined;
  const text = new DateText(given);
  text.rest = text.rest
    .replace(/\(.*\)|\b([ap])\. ?m\b\.?/g, (_, half) => (half ? `${half}m` : ''))
    .replace(/^(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)/, '$1-$2-$3 $4:$5:$6');

  const offset = text.take(OFFSET);
  const colonTime = text.take(COLON_TIME);
  const days = takeDay(text);
  const time = colonTime ?? text.take(OTHER_TIME);
  const words = readWords(text.words, given);
  const ms = words && (time ? msOf(time, words.half) : 0);
  if (!days || !words || ms === undefined) return undefined;

  const at = (day: number | undefined) => (day === undefined ? day : day + ms);
  return {
    shown: { 'day-first': at(days.dayFirst), 'month-first': at(days.monthFirst) },
    offset: offset ? offsetOf(offset) : words.offset,
    zone: words.zone,
    hasTime: time !== undefined,
    hasDots: days.hasDots,
  };
}

/** A date that a spreadsheet or a program has left as a number: days since 1900, or seconds or milliseconds since 1970. */
export function readNumberAsDate(text: string): WrittenDate | undefined {
  const number = Number(text.replace(',', '.'));
  const both = (time: number) => ({ 'day-first': time, 'month-first': time });
  if (/^[2-6]\d{4}([.,]\d+)?$/.test(text))
    return { shown: both(Math.round(((number - 25_569) * DAY) / SECOND) * SECOND), hasTime: true };
  if (/^(19|20)\d{6}$/.test(text)) return readDate(text.replace(/(....)(..)/, '$1-$2-'));
  if (!/^\d{10}(\d{3}|\.\d+)?$/.test(text)) return undefined;
  return { shown: both(Math.round(number < 1e10 ? number * SECOND : number)), offset: 0, hasTime: true };
}

/** What the clock showed, if that does not depend on the order of day and month. */
export function onlyReading({ shown }: WrittenDate): number | undefined {
  const [dayFirst, monthFirst] = [shown['day-first'], shown['month-first']];
  return dayFirst === undefined || monthFirst === undefined || dayFirst === monthFirst
    ? (dayFirst ?? monthFirst)
    : undefined;
}

function msOf(
  [hours, minutes = '0', seconds = '0', fraction = '0']: string[],
  half?: number,
): number | undefined {
  const hour = half === undefined ? Number(hours) : (Number(hours) % 12) + half;
  if (Number(hours) > 23 || Number(minutes) > 59 || Number(seconds) > 60) return undefined;
  const ms = Number(fraction.padEnd(3, '0').slice(0, 3));
  return hour * HOUR + Number(minutes) * MINUTE + Number(seconds) * SECOND + ms;
}

function offsetOf([sign, hours, minutes = '0']: string[]): number {
  return (sign === '-' ? -1 : 1) * (Number(hours) * HOUR + Number(minutes) * MINUTE);
}

interface Words {
  /** The hours that "pm" adds. */
  half?: number;
  offset?: number;
  zone?: string;
}

/** Undefined if anything is left that is no part of a date. */
function readWords(words: string[], given: string): Words | undefined {
  const found: Words = {};
  for (const word of words) {
    const hours = Object.hasOwn(ZONES, word) ? ZONES[word] : undefined;
    if (hours !== undefined) found.offset = hours * HOUR;
    else if (MORNING.test(word)) found.half = 0;
    else if (AFTERNOON.test(word)) found.half = 12;
    else if (FILLER.test(word) || isWeekday(word)) continue;
    else if (/^[a-z]{3,5}$/.test(word) && given.trim().endsWith(word.toUpperCase()))
      found.zone = word.toUpperCase();
    else return undefined;
  }
  return found;
}
