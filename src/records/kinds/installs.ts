// The two steps of Add to Slack: the owner's link, and each visit to Slack's consent page that it leads to.
// An id has only the fingerprint of its token.
import * as z from 'zod';
import { fingerprint } from '../../support/hash.js';
import { DAY, MINUTE } from '../../support/units/duration.js';
import type { RecordKind } from '../records.js';
import { fields, optional } from '../schema.js';

/** How long a link, and then the `state` that it leads to, may be used. */
export const LIFETIME = 10 * MINUTE;
/** How long the browser that made an attempt can see its outcome again. */
export const REMEMBERED = DAY;

const link = fields({ destination: z.string(), baseUrl: z.string(), expiresAt: z.number() });

const outcome = z.discriminatedUnion('is', [
  // `claim` tells this request's write from an equal request's.
  fields({ is: z.literal('working'), since: z.number(), claim: z.string() }),
  // `install` is the fingerprint of what was stored.
  fields({ is: z.literal('connected'), destination: z.string(), install: z.string() }),
  fields({ is: z.literal('failed'), reason: z.string() }),
  fields({ is: z.literal('overtaken') }),
]);

const attempt = fields({
  /** The id of the link's record. */
  link: z.string(),
  /** The fingerprint of the cookie of the browser that started. */
  browser: z.string(),
  /** 0 once the browser is back, so that no release takes the `state` a second time. */
  expiresAt: z.number(),
  outcome: optional(outcome),
});

export type InstallOutcome = z.infer<typeof outcome>;

export const linkIdOf = (token: string) => `link:${fingerprint(token)}`;

export function installLinkRecord(id: string): RecordKind<z.infer<typeof link> | undefined> {
  return {
    id,
    read: (stored) => link.safeParse(stored).data,
    dueAt: (value) => value && value.expiresAt + LIFETIME,
  };
}

export function attemptRecord(state: string): RecordKind<z.infer<typeof attempt> | undefined> {
  return {
    id: `state:${fingerprint(state)}`,
    read: (stored) => attempt.safeParse(stored).data,
    dueAt: (value, now) => (value?.outcome ? now + REMEMBERED : value?.expiresAt),
  };
}
