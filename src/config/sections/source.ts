// A type's `source`: the service whose signed events it takes.
import * as z from 'zod';
import { PATH } from '../../messages/event-path.js';
import { type MessageType, type Source, WAYS_TO_VERIFY } from '../../messages/type.js';
import { filledText, HEADER_NAME, listOf } from '../../support/settings.js';
import type { Path } from '../reading/problems.js';
import type { Resolving } from '../resolve.js';

const headerName = z.string().regex(HEADER_NAME, "must be a header's name, as in X-Signature");

export const source = z.strictObject({
  verify: z.enum(WAYS_TO_VERIFY).describe('How the sender signs.'),
  secret: z
    .union([filledText, z.array(filledText)], 'must be text, or a list of texts')
    .optional()
    .describe('Write ${NAME}. While you change it, list the new one and the old one.'),
  events: listOf(z.string().regex(/^[^*]*(\*|[^*])$/, 'must be a kind of event, which may end in *'))
    .refine((events) => events.length > 0, 'must list at least one kind. Leave it out for all')
    .optional()
    .describe('The kinds of event that are wanted. Without it, all.'),
  header: headerName.optional().describe('For hmac and token: the header with the signature or the token.'),
  encoding: z.enum(['hex', 'base64']).optional().meta({ default: 'hex', description: 'For hmac.' }),
  idHeader: headerName
    .optional()
    .meta({ default: 'Idempotency-Key', description: "For hmac and token: the header with the event's id." }),
  kindHeader: headerName
    .optional()
    .describe("For hmac and token: the header with the event's kind, where the body does not name it."),
});

export const from = z
  .string()
  .regex(PATH, 'must be a path of keys and list positions, as in commits.0.message')
  .optional()
  .describe("With a source: the value's path in the event, or _event for its kind.");

/** The keys that not every way of verifying takes. */
const TAKEN_BY = {
  header: ['hmac', 'token'],
  encoding: ['hmac'],
  idHeader: ['hmac', 'token'],
  kindHeader: ['hmac', 'token'],
};

const BASE64_KEY = /^(whsec_)?[A-Za-z0-9+/]{4,}=*$/;

export function resolveSource(path: Path, given: z.output<typeof source>, context: Resolving): Source {
  const { secret = [], ...rest } = given;
  const { verify, header } = given;
  const secrets = [secret].flat();
  const unset = context.unset.get([...path, 'secret'].join('.')) ?? [];
  const complain = (key: string, message: string) => context.complain([...path, key], message);

  if (!secrets.length && !unset.length)
    complain('secret', 'is needed: what the sender signs with, as in ${WEBHOOK_SECRET}');
  if (verify === 'standard' && !secrets.every((each) => BASE64_KEY.test(each)))
    complain('secret', 'must be whsec_ and a base64 key, as the sender shows it');
  if (TAKEN_BY.header.includes(verify) && !header)
    complain('header', `is needed with verify: ${verify}, to say where the sender puts it`);
  for (const [key, ways] of Object.entries(TAKEN_BY))
    if (key in given && !ways.includes(verify)) complain(key, `works only with verify: ${ways.join(' or ')}`);
  return { ...rest, secrets, unset };
}

/** How a type's other settings go with its source, or its lack of one. */
export function checkSource({ name, source, senders, raw, fields }: MessageType, context: Resolving): void {
  const complain = (path: Path, message: string) => context.complain(['types', name, ...path], message);
  if (source && senders !== 'server') complain(['senders'], 'must be server: a visitor could forge an event');
  if (source && raw)
    complain(['raw'], "cannot be used with a source, since an event's text must ping nobody");
  for (const field of fields) {
    if (source && field.kind === 'file')
      complain(['fields', field.name], 'cannot be a file, since an event has none');
    if (!source && field.from) complain(['fields', field.name, 'from'], 'works only in a type with a source');
  }
}
