import type { Card } from '../messages/cards/card.js';
import { excerpt, withoutControls } from '../support/text/text.js';

export interface PartOptions {
  /** How much of the card's text earlier parts carried. */
  offset: number;
  /** 1 for the first part. */
  number: number;
  /** The destination refused the formatted body. */
  plain: boolean;
  buttons: boolean;
}

/** How a service shows cards, inside its limits. */
export interface Layout {
  /** `plain` changes nothing, so a refusal is final. */
  hasOneForm?: boolean;
  /** One post of a card. `next` is the offset of the following part, if there is one. */
  part(card: Card, options: PartOptions): { body: object; next?: number };
  /** One post of as many of the leading cards as fit whole, which may be none. */
  digest(cards: readonly Card[], buttons: boolean): { body: object; count: number };
}

/** Says which part of a long message a post is; empty for a message that is one post. */
export function partLabel(number: number, more: boolean): string {
  if (number === 1 && !more) return '';
  return more ? `part ${number}, continues` : `part ${number} of ${number}`;
}

export function utc(ms: number): string {
  return `${new Date(ms).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}

/** The small print under a message. */
export function footerOf({ createdAt, sender, id }: Card, part = ''): string {
  return [utc(createdAt), excerpt(sender, 160), `ID ${excerpt(id, 200)}`, part].filter(Boolean).join(' · ');
}

/** A mail program, and ntfy, decode what stands between `=?` and `?=`, and would show other text than the visitor's. */
export function forHeader(text: string): string {
  return withoutControls(text).replaceAll('=?', '= ?');
}
