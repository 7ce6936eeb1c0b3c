// The settings of one type.

import * as z from 'zod';
import { PAGE_WORDS, PROBLEM_CODES, STATUS_WORDS, type Words } from '../../messages/forms/words.js';
import type { Keep, MessageType } from '../../messages/type.js';
import { filledText, flag, httpUrl, listOf, positiveDuration, text } from '../../support/settings.js';
import { nearest } from '../../support/text/text.js';
import { MAX_NAMES } from '../../support/units/limits.js';
import type { Path } from '../reading/problems.js';
import type { Resolving } from '../resolve.js';
import { origin } from '../values.js';
import { fieldsByName, resolveFields } from './fields.js';
import { keep } from './keep.js';
import { resolveRoute, route } from './routes.js';
import { checkSource, resolveSource, source } from './source.js';

const wordKeys = [...Object.keys({ ...STATUS_WORDS, ...PAGE_WORDS }), ...PROBLEM_CODES];
const words = z.strictObject(Object.fromEntries(wordKeys.map((key) => [key, filledText.optional()])));

export const messageType = z.strictObject({
  title: filledText.optional().describe('The heading of each post.'),
  subject: filledText
    .optional()
    .describe('The whole subject of its mail, and the heading of its posts. It may hold {{FIELD}}.'),
  to: listOf(z.string())
    .optional()
    .describe('Destinations, when no route matches. May be left out when there is only one.'),
  routes: z
    .array(route, 'must be a list')
    .max(MAX_NAMES, `has more than ${MAX_NAMES} entries`)
    .default([])
    .describe('The first whose conditions hold chooses the destinations.'),
  senders: z.enum(['anyone', 'signed-in', 'server']).optional().describe('Who may send this type.'),
  strict: flag.default(false).describe('Refuse undeclared fields.'),
  raw: flag.default(false).describe('The payload is a finished Slack body. For servers only.'),
  fields: fieldsByName,
  honeypot: listOf(filledText).default([]).describe('Further inputs that only a bot fills in.'),
  hide: listOf(filledText).default([]).describe('Further inputs that are stored, but not shown to readers.'),
  proof: flag
    .default(false)
    .describe("Visitors' browsers must show proof of work, which Hookpost's script makes."),
  captcha: flag.default(false).describe('Visitors must pass relay.captcha, and so use the relay.'),
  relayOnly: flag
    .default(false)
    .describe("Close it in Firestore's rules, and have the script send it to relay.url."),
  quietAfter: positiveDuration.optional().describe('An alert comes when no real message has for this long.'),
  origins: listOf(origin)
    .optional()
    .describe('The sites whose pages may post it, in place of relay.origins.'),
  next: httpUrl
    .transform((url) => new URL(url).href)
    .optional()
    .describe('Where a plain form goes when it names no page.'),
  words: words.default({}).describe('Replaces the texts that a visitor reads.'),
  keep,
  token: text
    .refine((token) => /^[^\s?#%\\]+$/.test(token), 'must fit in a URL. Make one with: openssl rand -hex 24')
    .optional()
    .describe('For a raw type: opens POST /hook/TYPE/TOKEN. Write ${NAME}.'),
  source: source.optional().describe('Opens POST /in/TYPE for the signed webhooks of a service.'),
});

export function resolveType(
  name: string,
  given: z.output<typeof messageType>,
  keep: Keep,
  destinations: string[],
  context: Resolving,
): MessageType {
  const { subject, strict, raw, honeypot, hide, proof, captcha, relayOnly, origins, next, token } = given;
  const source = given.source && resolveSource(['types', name, 'source'], given.source, context);
  const senders = given.senders ?? (raw || source ? 'server' : 'anyone');
  const to = [...new Set(given.to ?? impliedDestinations(destinations, context))];
  const fields = resolveFields(['types', name, 'fields'], given.fields, context);

  const routes = given.routes.map((route, index) => {
    const path = ['types', name, 'routes', index];
    checkDestinations([...path, 'to'], route.to, destinations, context);
    return resolveRoute(route, index, fields, (inner, message) =>
      context.complain([...path, ...inner], message),
    );
  });

  checkDestinations(['types', name, 'to'], to, destinations, context);
  const title = given.title ?? `New ${name} ${source ? 'event' : 'message'}`;
  const words = resolveWords(given.words);
  const type = {
    name,
    title,
    subject,
    to,
    routes,
    senders,
    strict,
    raw,
    fields,
    honeypot,
    hide,
    proof,
    captcha,
    relayOnly,
    origins,
    next,
    words,
    keep,
    quietAfter: given.quietAfter,
    token,
    source,
  };
  checkCombination(type, context);
  checkSource(type, context);
  return type;
}

/** Where a type goes that names no `to`. */
function impliedDestinations(destinations: string[], { builtInTypes }: Resolving): string[] {
  if (destinations.length === 1) return destinations;
  return builtInTypes ? ['slack'] : [];
}

function checkCombination(
  { name, raw, senders, fields, proof, captcha, token }: MessageType,
  context: Resolving,
): void {
  const complain = (key: string, message: string) => context.complain(['types', name, key], message);
  if (raw && senders !== 'server')
    complain('senders', 'must be server: a raw Slack body can ping and link anything');
  if (raw && fields.length) complain('fields', 'cannot be used with raw: true');
  if (proof && senders === 'server') complain('proof', 'has no use where only servers may send');
  if (captcha && senders === 'server') complain('captcha', 'has no use where only servers may send');
  if (!raw && token !== undefined) complain('token', 'works only with raw: true');
}

/** To a visitor, a required field that is missing and one that is empty are the same. */
function resolveWords(words: Words): Words {
  const required = words.REQUIRED_FIELD_EMPTY ?? words.REQUIRED_FIELD_MISSING;
  return required ? { REQUIRED_FIELD_EMPTY: required, REQUIRED_FIELD_MISSING: required, ...words } : words;
}

function checkDestinations(path: Path, to: string[], destinations: string[], context: Resolving): void {
  if (!to.length) context.complain(path, `must name at least one of: ${destinations.join(', ')}`);
  for (const name of to) checkReference(path, name, destinations, context);
}

export function checkReference(
  path: Path,
  name: string,
  destinations: string[],
  { complain }: Resolving,
): void {
  if (destinations.includes(name)) return;
  const what = /^[\w-]+$/.test(name) ? `names "${name}", which is no destination` : 'must name a destination';
  complain(path, () => `${what}. The nearest is "${nearest(name, destinations)}"`);
}
