// Which messages go into one mail. A mail has room for any message, so there are no parts. One with files goes alone.
import { type Card, filesOn } from '../../messages/cards/card.js';
import type { Layout } from '../layout.js';

export interface Letter {
  cards: Card[];
  /** The server refused the mail with its HTML part and its `Reply-To`. */
  plain: boolean;
}

/** Gmail clips a mail whose HTML is over 100 KB. */
const DIGEST_ROOM = 40_000;
const MARKUP_OF_A_ROW = 150;

const letter = (cards: readonly Card[], plain = false): Letter => ({ cards: [...cards], plain });

export const mailLayout: Layout = {
  part: (card, { plain }) => ({ body: letter([card], plain) }),

  digest(cards) {
    let count = 0;
    let room = DIGEST_ROOM;
    for (const card of cards) {
      for (const { label, value } of card.rows) room -= label.length + value.length + MARKUP_OF_A_ROW;
      if (room < 0 || filesOn(card).length) break;
      count++;
    }
    return { body: letter(cards.slice(0, count)), count };
  },
};

/** Of all that the visitor wrote, only the address gets as far as the code that writes the mail. */
export const confirmationLayout: Layout = {
  part: ({ id, createdAt, address }) => ({
    body: letter([{ id, createdAt, address, title: '', sender: '', rows: [] }]),
  }),
  digest: () => ({ body: letter([]), count: 0 }),
};
