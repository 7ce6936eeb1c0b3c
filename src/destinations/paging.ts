// Parts and digests for a chat service, from how it shows messages and what it has room for.
import type { Card } from '../messages/cards/card.js';
import { excerpt } from '../support/text/text.js';
import { footerOf, type Layout, partLabel } from './layout.js';
import { fitRuns, type Run, runsOf, sliceRuns, textOf } from './runs.js';

/** What a post shows of one message: all of it, or one part. */
export interface Page {
  card: Card;
  title: string;
  runs: Run[];
  /** Empty for a message that is one post. */
  part: string;
  footer: string;
}

export interface Format<Body extends object> {
  /** No post holds more UTF-16 units of text than this. */
  longest: number;
  /** Several pages are a digest. `plain` says that the service has refused the usual body. */
  bodyOf(pages: Page[], plain: boolean): Body;
  fits(body: Body): boolean;
}

function pageOf(card: Card, runs: Run[], part = ''): Page {
  return { card, title: excerpt(card.title, 128), runs, part, footer: footerOf(card, part) };
}

export function pagedLayout<Body extends object>({ longest, bodyOf, fits }: Format<Body>): Layout {
  return {
    part(card, { offset, number, plain }) {
      const rest = sliceRuns(runsOf(card), offset);
      const bodyWith = (runs: Run[], more: boolean) =>
        bodyOf([pageOf(card, runs, partLabel(number, more))], plain);
      const length = fitRuns(rest, longest, (runs) => fits(bodyWith(runs, true)));
      const more = length < textOf(rest).length;
      return { body: bodyWith(sliceRuns(rest, 0, length), more), next: more ? offset + length : undefined };
    },

    digest(cards) {
      const pages: Page[] = [];
      for (const card of cards) {
        const page = pageOf(card, runsOf(card));
        if (textOf(page.runs).length > longest || !fits(bodyOf([...pages, page], false))) break;
        pages.push(page);
      }
      return { body: bodyOf(pages, false), count: pages.length };
    },
  };
}

/** A page as running text, for a service that has nothing but text. */
export function runsOfPage({ title, runs, footer }: Page): Run[] {
  const gap = runs[0]?.text.startsWith('\n') ? '' : '\n';
  return [{ text: `${title}${gap}`, bold: true }, ...runs, { text: `\n\n${footer}` }];
}

export interface Entry {
  /** Empty where a part begins inside a value. */
  label: string;
  /** The value stands below its label, and not beside it. */
  isBelow: boolean;
  value: Run[];
}

/** Runs as the labels and values that they came from. */
export function entriesOf(runs: readonly Run[]): Entry[] {
  const entries: Entry[] = [];
  for (const run of runs) {
    if (run.bold) entries.push({ label: run.text.trim(), isBelow: run.text.endsWith('\n'), value: [] });
    else if (entries.length) entries.at(-1)?.value.push(run);
    else entries.push({ label: '', isBelow: true, value: [run] });
  }
  return entries;
}

export function bytesOf(body: object | string): number {
  return Buffer.byteLength(JSON.stringify(body));
}
