// The inbox's unused links and signed-in browsers. The record stays, and each change drops those that have expired.
import * as z from 'zod';
import { memberIn } from '../../queue/marks.js';
import { randomToken } from '../../support/hash.js';
import type { RecordKind, Records } from '../records.js';
import { fields, listOf, optionalText, parse } from '../schema.js';

/** Of links, and of sessions. Past that, the oldest ends. Each member is counted apart, and so ends nobody else's. */
const MOST_KEPT = { ofOwners: 200, ofMember: 20 };

/** A link that has not been used, or a browser that is signed in. */
const pass = fields({
  by: z.string(),
  name: optionalText,
  /** Stands for the address that a member had. */
  email: optionalText,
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
  const lasting = (passes: Pass[]) => newestAmong(passes.filter(({ expiresAt }) => expiresAt > now));
  return { ...rest, key: key || randomToken(), link: lasting(link), session: lasting(session) };
}

function newestAmong(passes: Pass[]): Pass[] {
  const counts = new Map<string | undefined, number>();
  const isKept = ({ by }: Pass) => {
    const member = memberIn(by);
    const count = (counts.get(member) ?? 0) + 1;
    counts.set(member, count);
    return count <= (member ? MOST_KEPT.ofMember : MOST_KEPT.ofOwners);
  };
  return passes.toReversed().filter(isKept).reverse();
}

/** `edit` changes the passes in place, and says whether to save them. Resolves to that. */
export function changePasses(records: Records, edit: (passes: Passes) => boolean): Promise<boolean> {
  return records.change(SIGN_INS, (stored, now) => {
    const passes = currentPasses(stored, now);
    return edit(passes) ? currentPasses(passes, now) : undefined;
  });
}
