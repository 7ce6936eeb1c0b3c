// The settings under `spam`.
import * as z from 'zod';
import { LONGEST_ADDRESS } from '../../messages/mailbox.js';
import { matches } from '../../messages/patterns.js';
import { filledText, flag, listOf, whole } from '../../support/settings.js';

/** An address, or an `@` and a domain. */
export function namesSenders(entry: string): boolean {
  return matches('email', entry.startsWith('@') ? `a${entry}` : entry);
}

const entry = filledText
  .transform((text) => text.trim())
  .refine((text) => text.length <= LONGEST_ADDRESS, `must be at most ${LONGEST_ADDRESS} characters`)
  .refine(
    (text) => !/^\*@|@\*/.test(text),
    'cannot have a *. "@example.com" stands for every address there, and at its subdomains',
  );

export const spam = z.strictObject({
  learn: flag.default(false).describe("Learn from the owner's marks."),
  block: listOf(entry).default([]).describe('Words, addresses and @domains whose messages are held.'),
  allow: listOf(entry.refine(namesSenders, 'must be an address, or a domain as in "@example.com"'))
    .default([])
    .describe('Addresses and @domains that no text check holds.'),
  maxLinks: whole(0, 10_000).optional().describe('A message with more links is held.'),
});
