import type { Card } from '../messages/cards/card.js';
import { characterBoundary } from '../support/text/text.js';
import { REORDERING, withLinks } from './links.js';

/** A stretch of text in one style. */
export interface Run {
  text: string;
  bold?: boolean;
  /** Where it leads, which is the address that its text shows. */
  link?: string;
}

/** The room that text takes in a post: its UTF-16 units once escaped. */
export type Measure = (text: string) => number;

/** The rows as running text: a short value beside its label, a long one below it. */
export function runsOf({ rows }: Card): Run[] {
  return rows.flatMap(({ label, value }, index) => {
    const long = value.length > 80 || value.includes('\n');
    const heading = `${index ? '\n' : ''}${label.replace(REORDERING, '')}:${long ? '\n' : ' '}`;
    return [{ text: heading, bold: true }, ...withLinks(value)];
  });
}

export function textOf(runs: readonly Run[]): string {
  return runs.map(({ text }) => text).join('');
}

/** The runs between two offsets of their joined text. A piece of an address is no link. */
export function sliceRuns(runs: readonly Run[], start: number, end = Infinity): Run[] {
  const sliced: Run[] = [];
  let offset = 0;
  for (const run of runs) {
    if (offset >= end) break;
    const text = run.text.slice(Math.max(start - offset, 0), end - offset);
    offset += run.text.length;
    if (text) sliced.push(text === run.text ? run : { text, bold: run.bold });
  }
  return sliced;
}

/**
 * How much of the runs' text `fits`, and at most `most` units of it: up to a line's or word's end if one is near, and
 * never inside a character or a link. It is never nothing, so that every message comes to its end.
 */
export function fitRuns(runs: readonly Run[], most: number, fits: (runs: Run[]) => boolean): number {
  const text = textOf(sliceRuns(runs, 0, most + 2));
  if (text.length <= most && fits([...runs])) return text.length;
  let [low, high] = [1, Math.min(text.length, most)];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (fits(sliceRuns(runs, 0, middle))) low = middle;
    else high = middle - 1;
  }
  const breaks = [text.lastIndexOf('\n', low - 1), text.lastIndexOf(' ', low - 1)].map((index) => index + 1);
  const end = characterBoundary(text, breaks.find((index) => index > low * 0.9) ?? low);
  return startOfLinkAround(runs, end) || end || low;
}

function startOfLinkAround(runs: readonly Run[], index: number): number | undefined {
  let start = 0;
  for (const { text, link } of runs) {
    if (index < start + text.length) return link ? start : undefined;
    start += text.length;
  }
  return undefined;
}

/** As `fitRuns`, for plain text. */
export function fit(text: string, room: number, measure: Measure): number {
  return fitRuns([{ text }], room, (runs) => measure(textOf(runs)) <= room);
}

/** Splits a word for a parser, and not for a reader. */
export const ZERO_WIDTH_SPACE = '\u200b';

/** For services that find `@name` even behind an escape. An email address stays as it is. */
export function withoutMentions(text: string): string {
  return text.replace(/(?<![\p{L}\p{N}])@(?!\s)/gu, `@${ZERO_WIDTH_SPACE}`);
}
