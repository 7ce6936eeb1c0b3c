import type { Card } from '../messages/card.js';
import { characterBoundary } from '../support/text.js';

/** A stretch of text in one style. */
export interface Run {
  text: string;
  bold?: boolean;
}

/** The room that text takes in a post: its UTF-16 units once escaped. */
export type Measure = (text: string) => number;

/** The rows as running text: a short value beside its label, a long one below it. */
export function runsOf({ rows }: Card): Run[] {
  return rows.flatMap(({ label, value }, index) => {
    const long = value.length > 80 || value.includes('\n');
    return [{ text: `${index ? '\n' : ''}${label}:${long ? '\n' : ' '}`, bold: true }, { text: value }];
  });
}

export function textOf(runs: readonly Run[]): string {
  return runs.map(({ text }) => text).join('');
}

/** The runs between two offsets of their joined text. */
export function sliceRuns(runs: readonly Run[], start: number, end = Infinity): Run[] {
  let offset = 0;
  return runs.flatMap((run) => {
    const text = run.text.slice(Math.max(start - offset, 0), Math.max(end - offset, 0));
    offset += run.text.length;
    return text ? [{ ...run, text }] : [];
  });
}

/** How much of `text` fits in `room`: up to a line's or word's end if one is near, never inside a character. */
export function fit(text: string, room: number, measure: Measure): number {
  if (text.length <= room && measure(text) <= room) return text.length;
  let [low, high] = [1, Math.min(text.length, room)];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (measure(text.slice(0, middle)) <= room) low = middle;
    else high = middle - 1;
  }
  const breaks = [text.lastIndexOf('\n', low - 1), text.lastIndexOf(' ', low - 1)].map((index) => index + 1);
  return characterBoundary(text, breaks.find((index) => index > low * 0.9) ?? low);
}
