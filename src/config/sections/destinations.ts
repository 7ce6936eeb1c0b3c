// The settings of one destination, which follow from its kind.
import * as z from 'zod';
import { PROVIDERS } from '../../destinations/email/providers/index.js';
import { imitatorOf, KINDS, kindOf } from '../../destinations/index.js';
import type { Complain, Destination, Surroundings } from '../../destinations/kind.js';
import { flag, number, USED_ONCE } from '../../support/settings.js';
import { isRecord } from '../../support/text/json.js';

const DEFAULT_KIND = 'slack';
const NAMES = [...KINDS.keys(), 'handler'];
const CUSTOM = /^custom:[\w-]+$/;

/** Keys that people try, and for which the nearest valid one would mislead. */
const MISPLACED = new Map([
  ['subject', 'belongs to a type, as in types.contact.subject'],
  ['topic', 'belongs in the URL'],
  ['bcc', 'does not exist. For a copy that the others do not see, add a second destination'],
]);

export type GivenDestination = Pick<Destination, 'kind'> & Partial<Destination>;

function schemaOf(kind: string, naming: z.ZodType<string>) {
  const { settings, rate } = kindOf({ kind });
  return z.strictObject({
    kind: naming,
    ...settings(),
    rate: number
      .refine((given) => given >= 0, 'must be 0 or more')
      .optional()
      .meta({ default: rate, description: 'Posts a second; 0 for no limit.' }),
    digest: flag.optional().describe('Combine a backlog into fewer posts.'),
  });
}

/** For editors, which are shown every kind. */
export function anyDestination(): z.ZodType {
  const naming = (kind: string) => (kind === DEFAULT_KIND ? z.literal(kind).default(kind) : z.literal(kind));
  return z.union([
    ...NAMES.map((kind) => schemaOf(kind, naming(kind))),
    schemaOf('custom', z.string().regex(CUSTOM)),
  ]);
}

/** Checks a destination against its own kind alone, so that no other kind's mistakes are listed. */
export const destination = z.looseObject({}).transform((given, { issues }): GivenDestination => {
  const complain: Complain = (key, message) =>
    issues.push({ code: 'custom', path: [key], message, input: given });
  const kind = kindNamedIn(given);
  if (!NAMES.includes(kind) && !CUSTOM.test(kind)) {
    const hint = Object.hasOwn(PROVIDERS, kind) ? `. Write kind: email and provider: ${kind}` : '';
    complain('kind', `must be one of: ${NAMES.join(', ')}, custom:NAME${hint}`);
    return z.NEVER;
  }
  const schema = schemaOf(kind, z.string());
  const own = withoutForeignKeys(given, schema.shape, complain);
  const { data, error } = schema.safeParse({ ...own, kind }, USED_ONCE);
  issues.push(...((error?.issues ?? []) as z.core.$ZodRawIssue[]));
  return data ?? z.NEVER;
});

export function kindNamedIn(given: unknown): string {
  const { kind = DEFAULT_KIND } = isRecord(given) ? given : {};
  return typeof kind === 'string' ? kind : '';
}

/** A key of another kind is named as that, unless it is switched off or has no value. */
function withoutForeignKeys(given: Record<string, unknown>, own: object, complain: Complain) {
  const kept = Object.entries(given).filter(([key, value]) => {
    if (Object.hasOwn(own, key)) return true;
    const advice = MISPLACED.get(key) ?? kindsThatTake(key);
    const isOn = value !== undefined && flag.safeParse(value).data !== false;
    if (advice && isOn) complain(key, advice);
    return !advice;
  });
  return Object.fromEntries(kept);
}

function kindsThatTake(key: string): string | undefined {
  const owners = [...KINDS].filter(([, { settings }]) => Object.hasOwn(settings(), key));
  return owners.length ? `works only with kind: ${owners.map(([name]) => name).join(' or ')}` : undefined;
}

export function resolveDestination(
  name: string,
  given: GivenDestination,
  unset: string[],
  surroundings: Surroundings,
  complain: Complain,
): Destination {
  const treatedAs = imitatorOf(given);
  const kind = kindOf({ ...given, treatedAs });
  const { rate = kind.rate, digest = kind.digest ?? true, install = false, buttons = false } = given;
  const resolved = { name, ...given, treatedAs, rate, digest, install, buttons, unset };
  kindOf(given).checkSettings(resolved, complain);
  return kind.complete?.(resolved, surroundings) ?? resolved;
}
