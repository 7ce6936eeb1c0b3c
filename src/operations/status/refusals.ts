// What relays have turned away, in words and with cures.
import { sees, type Viewer } from '../../access/viewer.js';
import { type Config, openTypes } from '../../config/config.js';
import type { Store } from '../../queue/store.js';
import { hasNames, IGNORED, recentRefusals, type Tally } from '../../records/kinds/refusals.js';
import { recordsOf } from '../../records/records.js';
import { nearest } from '../../support/text/text.js';
import { ageOf, iso } from '../messages/view.js';

export interface RefusalStatus extends Omit<Tally, 'lastAt'> {
  lastAt: string;
  /** For an unknown type, the one that was probably meant. */
  nearest?: string;
}

/** The most frequent first. Events that are not wanted come last, since they may be many, and are no trouble. */
export async function readRefusals(
  config: Config,
  store: Store,
  viewer: Viewer,
  now: number,
  span?: number,
): Promise<RefusalStatus[]> {
  const rank = ({ code }: Tally) => Number(code === IGNORED);
  return (await recentRefusals(recordsOf(store), now, span))
    .filter((line) => sees(viewer, line))
    .sort((a, b) => rank(a) - rank(b) || b.count - a.count || b.lastAt - a.lastAt)
    .map((line) => ({
      ...line,
      lastAt: iso(line.lastAt),
      nearest: line.code === 'FORM_NOT_FOUND' && hasNames(line) ? nearestForm(config, line.type) : undefined,
    }));
}

/** Only among the types that visitors may send, since a visitor gets to read it. */
export function nearestForm(config: Config, name: string): string | undefined {
  const open = openTypes(config).map((type) => type.name);
  return open.includes(name) ? undefined : nearest(name, open);
}

export function explainRefusal(refusal: RefusalStatus, now = Date.now()): string {
  const { type, code, origin, field, kind, count, lastAt } = refusal;
  const parts = [
    `${count} × ${code} for ${type}`,
    field !== undefined && `field "${field}"`,
    kind !== undefined && `kind "${kind}"`,
    origin !== undefined && `from ${origin}`,
    refusal.nearest && `the nearest type is ${refusal.nearest}`,
    `last ${ageOf(lastAt, now)} ago`,
  ];
  return parts.filter(Boolean).join(', ');
}

/** By code, for the refusals that a visitor cannot mend. */
export const REFUSAL_CURES: Partial<Record<string, string>> = {
  ORIGIN_NOT_ALLOWED:
    "If that site is yours, add it to relay.origins, or to the type's origins if it has its own.",
  FORM_NOT_FOUND: "Correct the form's action or data-hookpost, or add the type to the settings.",
  METHOD_NOT_ALLOWED: 'Give the form method="post".',
  REQUIRED_FIELD_MISSING: 'If the form has no such input, make the field `required: if-present`.',
  UNKNOWN_FIELD: "Declare that field, or list it in the type's `hide`.",
  TOO_MANY_FIELDS: "Declare some of the form's fields.",
  TYPE_CHOICE: "Make the field's options the same as the form's.",
  NO_FILE_UPLOADS: 'Declare that input as a field of kind file, or take it out of the form.',
  TYPE_FILE: 'Give the form enctype="multipart/form-data".',
  FILES_FULL: 'Run `hookpost purge`, or raise files.maxTotal.',
  TOO_LARGE: 'If those were real messages, raise relay.maxBody.',
  UNAUTHORIZED: "Check the type's `senders`, and the caller's key or token.",
  INVALID_TOKEN: "Give the tool a URL that ends in the type's `token`.",
  NO_SERVICE: 'A /hook/ URL needs a type with `raw: true` and a `token`.',
  SOURCE_NOT_FOUND: 'Give the sender a URL that ends in /in/ and the name of a type with a `source`.',
  BAD_SIGNATURE:
    "Unless a stranger sent them, the sender lacks the type's source.secret, or something on the way changes the body. Mend that, and have the sender deliver them again.",
  OLD_SIGNATURE: "Check this machine's clock, and have the sender deliver them again.",
  EVENT_TOO_LARGE: "The queue cannot hold so much. The sender's log of deliveries has such an event.",
  CAPTCHA_MISSING: "Bots cause this. If visitors do too, put the provider's widget inside the form.",
  CAPTCHA_FAILED: "If no message passes, check that the form's site key and relay.captcha.secret are a pair.",
  CAPTCHA_LOW_SCORE: 'If those were real visitors, lower relay.captcha.minScore.',
  RATE_LIMITED: 'Behind a proxy, set relay.trustProxy, or all visitors share one limit.',
};
