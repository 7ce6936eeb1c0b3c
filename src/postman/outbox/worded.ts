// What the wordings of all notices have in common.
import type { Config } from '../../config/config.js';
import type { Layout } from '../../destinations/layout.js';
import { type Card, gistOf, type Row, toCard } from '../../messages/cards/card.js';
import type { Stored } from '../../queue/message.js';
import type { Entry } from '../../records/notices.js';
import { excerpt } from '../../support/text/text.js';

/** A notice as people read it. */
export interface Worded {
  card: Card;
  /** For a kind without a layout. */
  payload?: object;
  hasButtons?: boolean;
  /** Takes the place of the destination's own recipients. */
  address?: string;
}

/** Of the messages that a notice lists. */
export const MOST_LINES = 10;

export interface Quote {
  from?: string;
  excerpt?: string;
}

export const FROM_HOOKPOST = { sender: 'From Hookpost', alert: true };

/** Rows without a value are left out. */
export function alertCard({ id, at }: Entry, title: string, rows: Row[], advice: string, inbox = ''): Card {
  const all = [...rows, { label: 'What now', value: advice }, { label: 'Inbox', value: inbox }];
  return { id, title, createdAt: at, ...FROM_HOOKPOST, rows: all.filter(({ value }) => value) };
}

export function quoteOf({ types }: Config, message: Stored): Quote {
  const card = toCard(message, types.get(message.type));
  // Without its scheme, a spammer's address does not become a link.
  const quote = (text: string, max: number) => excerpt(text.slice(0, 1000).replace(/https?:\/\//gi, ''), max);
  return { from: card.author && quote(card.author, 40), excerpt: quote(gistOf(card), 90) };
}

export function spellQuote({ from, excerpt }: Quote): string {
  return [from, excerpt && `"${excerpt}"`].filter(Boolean).join(': ');
}

/** The card with as many of the leading lines as fit one post. */
export function withLinesThatFit<Line>(
  lines: Line[],
  cardOf: (lines: Line[]) => Card,
  layout: Layout | undefined,
): Card {
  const card = cardOf(lines);
  const isCut = layout?.part(card, { offset: 0, number: 1, plain: false, buttons: false }).next !== undefined;
  return isCut && lines.length > 1 ? withLinesThatFit(lines.slice(0, -1), cardOf, layout) : card;
}
