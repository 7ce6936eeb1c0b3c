// The inbox's unused links and signed-in browsers. The record stays, and each change drops those that have expired.
import * as z from 'zod';
import { randomToken } from '../../support/hash.js';
import type { RecordKind, Records } from '../records.js';
import { fields, listOf, optionalText, parse } from '../schema.js';

/** Of links, and of sessions. Past that, the oldest ends. */
const MOST_KEPT = 200;

/** A link that has not been used, or a browser that is signed in. */
const pass = fields({
  by: z.string(),
  name: optionalText,
  /** The inbox's address as that browser has it, which a proxy may hide from the server. */
  url: z.string(),
  /** Of its token. */
  hash: z.string(),
  expiresAt: z.number(),
});

const schema = fields({
  /** Signs the tokens. It never changes, and opens nothing by itself. */
  key: optionalText,
  link: listOf(pass),
  session: listOf(pass),
});

export type Pass = z.infer<typeof pass>;
type Stored = z.infer<typeof schema>;
export type Passes = Stored & { key: string };

export const SIGN_INS: RecordKind<Stored> = {
  id: 'inbox',
  read: (stored) => parse(schema, stored),
  isCached: true,
};

/** Without those that have expired. */
export function currentPasses({ key, link, session, ...rest }: Stored, now: number): Passes {
  const lasting = (passes: Pass[]) => passes.filter(({ expiresAt }) => expiresAt > now).slice(-MOST_KEPT);
  return { ...rest, key: key || randomToken(), link: lasting(link), session: lasting(session) };
}

/** `edit` changes the passes in place, and says whether to save them. Resolves to that. */
export function changePasses(records: Records, edit: (passes: Passes) => boolean): Promise<boolean> {
  return records.change(SIGN_INS, (stored, now) => {
    const passes = currentPasses(stored, now);
    return edit(passes) ? currentPasses(passes, now) : undefined;
  });
}
