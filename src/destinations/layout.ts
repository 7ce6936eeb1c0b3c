import type { Card } from '../messages/card.js';

export interface PartOptions {
  /** How much of the card's text earlier parts carried. */
  offset: number;
  /** 1 for the first part. */
  number: number;
  /** The destination refused the formatted body. */
  plain: boolean;
  buttons: boolean;
}

/** How a chat service shows cards, inside its limits. */
export interface Layout {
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
