// What the API is asked, as schemas that both check it and describe it.
import * as z from 'zod';
import type { Search } from '../operations/messages/find.js';
import { MARKINGS } from '../operations/messages/mark.js';
import { STATES } from '../queue/message.js';
import { type Position, readPosition, spellPosition } from '../queue/query.js';
import { DAY } from '../support/units/duration.js';

const MOST_A_PAGE = 200;

const oneOf = <const Words extends readonly string[]>(words: Words) =>
  z.enum(words, `must be one of: ${words.join(', ')}`);

const NOT_A_TIME = 'must be a day such as 2027-01-31, or a time such as 2027-01-31T09:30:00Z';
const dayOrTime = z.union(
  [z.iso.date(NOT_A_TIME), z.iso.datetime({ offset: true, error: NOT_A_TIME })],
  NOT_A_TIME,
);

/** An id may hold signs that a careless client would not encode. */
export function cursorOf(position: Position): string {
  return Buffer.from(spellPosition(position)).toString('base64url');
}

const cursor = z.string().transform((text, context) => {
  const position = readPosition(Buffer.from(text, 'base64url').toString());
  if (!position) context.addIssue({ code: 'custom', message: "must be an earlier page's next" });
  return position;
});

export const listQuery = z
  .strictObject({
    type: z.string().optional(),
    state: oneOf([...STATES, 'to-handle'])
      .optional()
      .describe('to-handle is every message that is neither spam nor marked as handled.'),
    q: z.string().optional().describe('Words, and phrases in quotes, that must all occur.'),
    from: dayOrTime.optional().describe('Written on this day or later, in UTC, or from this time on.'),
    to: dayOrTime.optional().describe('Written on this day or earlier, in UTC, or before this time.'),
    limit: z.coerce
      .number(`must be a whole number from 1 to ${MOST_A_PAGE}`)
      .int()
      .min(1)
      .max(MOST_A_PAGE)
      .default(50),
    cursor: cursor.optional().describe('The next of the page before.'),
  })
  .refine(({ from, to }) => !from || !to || from === to || Date.parse(from) < endOf(to), {
    path: ['from'],
    message: 'is later than to. Swap them',
  });

function endOf(to: string): number {
  return Date.parse(to) + (to.includes('T') ? 0 : DAY);
}

export function searchOf({ type, state, q, from, to, cursor }: z.output<typeof listQuery>): Search {
  return {
    type,
    ...(state === 'to-handle' ? { toHandle: true } : { state }),
    text: q,
    since: from ? Date.parse(from) : undefined,
    until: to ? endOf(to) : undefined,
    after: cursor,
  };
}

export const change = z.strictObject(
  { mark: oneOf(MARKINGS) },
  'must be a JSON object, as in {"mark": "handled"}',
);
