// The setting `inbox`: who may sign in, and how the inbox writes to people.
import * as z from 'zod';
import { mailbox } from '../../destinations/email/settings.js';
import { exactAddressOf, type Mailbox } from '../../messages/mailbox.js';
import { fingerprint } from '../../support/hash.js';
import { accessKey, flag, listOf, positiveDuration } from '../../support/settings.js';
import { nearest } from '../../support/text/text.js';
import type { Config } from '../config.js';
import type { Resolving } from '../resolve.js';
import { name, named } from '../values.js';

const SHORTEST_KEY = 24;

const member = z.strictObject({
  email: mailbox.optional().describe('Where their sign-in links go, and the answers to their replies.'),
  key: accessKey
    .refine(
      (key) => key.length >= SHORTEST_KEY,
      `must have at least ${SHORTEST_KEY} characters. Make one with: openssl rand -hex 24`,
    )
    .optional()
    .describe('Opens the API to a program, as this member. Write ${NAME}.'),
  types: listOf(z.string())
    .refine((types) => types.length > 0, 'must list at least one type. Leave it out for all')
    .optional()
    .describe('The types whose messages they see. Without it, all.'),
  role: z
    .enum(['reader', 'editor'])
    .default('reader')
    .describe('An editor also marks, retries, deletes, notes and replies.'),
});

export const inbox = z.strictObject({
  mailVia: z
    .string()
    .optional()
    .describe('The email destination whose account sends sign-in links and replies.'),
  links: flag.default(false).describe('End each post with a link to its message. Needs relay.url.'),
  remindAfter: positiveDuration
    .optional()
    .describe('A daily notice tells of the messages that nobody has handled in this time.'),
  members: named(name, member).default({}).describe('Who may sign in besides you.'),
});

export interface Member {
  name: string;
  email?: Mailbox;
  /** The `fingerprint` of their key to the API. */
  keyHash?: string;
  /** The variables that their key needs, and that are not set. */
  unset: string[];
  /** Absent for a member who sees all. */
  types?: string[];
  role: 'reader' | 'editor';
}

export interface InboxSettings {
  mailVia?: string;
  links: boolean;
  remindAfter?: number;
  members: ReadonlyMap<string, Member>;
}

export const keySetting = (member: string) => `inbox.members.${member}.key`;

export function resolveInbox(
  given: z.output<typeof inbox>,
  { destinations, types, relayUrl }: Pick<Config, 'destinations' | 'types'> & { relayUrl?: string },
  { complain, unset, env }: Resolving,
): InboxSettings {
  const { mailVia, links } = given;
  const mailers = [...destinations.values()].filter(({ kind }) => kind === 'email').map((each) => each.name);
  if (mailVia !== undefined && !mailers.includes(mailVia))
    complain(
      ['inbox', 'mailVia'],
      `must name a destination of kind email: ${mailers.join(', ') || 'add one'}`,
    );
  if (links && !relayUrl) complain(['inbox', 'links'], 'needs relay.url, the address of `hookpost serve`');

  const members = Object.entries(given.members).map(
    ([name, { key, ...each }]): Member => ({
      ...each,
      name,
      types: each.types && [...new Set(each.types)],
      keyHash: key && fingerprint(key),
      unset: unset.get(keySetting(name)) ?? [],
    }),
  );
  checkMembers(members, [...types.keys()], complain);
  checkKeys(members, env.apiKey, complain);
  return { ...given, members: new Map(members.map((each) => [each.name, each])) };
}

function checkMembers(members: Member[], known: string[], complain: Resolving['complain']): void {
  const byAddress = new Map<string, string>();
  for (const { name, email, types = [] } of members) {
    const path = ['inbox', 'members', name];
    for (const type of types.filter((each) => !known.includes(each)))
      complain(
        [...path, 'types'],
        () => `names a type that the settings lack. The nearest is "${nearest(type, known)}"`,
      );
    if (!email) continue;
    const address = exactAddressOf(email.address);
    const twin = byAddress.get(address);
    if (twin) complain([...path, 'email'], `is that of ${twin} too. Give one member both their types`);
    byAddress.set(address, name);
  }
}

function checkKeys(members: Member[], apiKey: string | undefined, complain: Resolving['complain']): void {
  const holders = new Map(
    apiKey === undefined ? [] : [[fingerprint(apiKey), 'HOOKPOST_API_KEY, which only sends']],
  );
  for (const { name, keyHash } of members) {
    if (!keyHash) continue;
    const twin = holders.get(keyHash);
    if (twin) complain(['inbox', 'members', name, 'key'], `is the same as ${twin}. Make another`);
    holders.set(keyHash, `the key of ${name}`);
  }
}
