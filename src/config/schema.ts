import { validate as isCron } from 'node-cron';
import * as z from 'zod';
import { PAGE_WORDS, PROBLEM_CODES, STATUS_WORDS } from '../messages/forms/words.js';
import { KINDS as FIELD_KINDS } from '../messages/kinds/index.js';
import type { SettingSchemas } from '../messages/kinds/kind.js';
import {
  day,
  duration,
  filledText,
  flag,
  httpUrl,
  listOf,
  number,
  positiveDuration,
  size,
  text,
  whole,
} from '../support/settings.js';
import { MAX_NAMES } from '../support/units/limits.js';
import { GB } from '../support/units/size.js';
import { isZone } from '../support/units/zone.js';
import { baseUrlOf } from '../support/url.js';
import { captcha } from './sections/captcha.js';
import { anyDestination, destination } from './sections/destinations.js';
import { inbox } from './sections/inbox.js';
import { keep } from './sections/keep.js';
import { route } from './sections/routes.js';
import { from, source } from './sections/source.js';
import { spam } from './sections/spam.js';
import { fileKind, name, named, origin, SLACK_MEMBER_ID } from './values.js';

const ofFields: SettingSchemas<z.ZodType> = {
  length: (byDefault) => whole(1, 100_000).default(byDefault),
  bound: number.optional(),
  day: day.optional(),
  flag: flag.optional(),
  options: z.array(filledText, 'must be a list').min(1, 'must list at least one option'),
  fileKinds: listOf(fileKind)
    .refine((kinds) => kinds.length > 0, 'must list at least one kind. Leave it out to take any file')
    .optional()
    .describe('Extensions and media types, as in [pdf, docx, image/*]. Without it, any file is taken.'),
  fileSize: size(GB).prefault('10MB').describe('Of each file.'),
  fileCount: whole(1, 50).default(1),
};

const fieldKinds = Object.entries(FIELD_KINDS).map(([kind, { settings }]) =>
  z.strictObject({
    kind: z.literal(kind),
    label: filledText.optional(),
    required: z.union([flag, z.literal('if-present')], 'must be true, false or if-present').default(false),
    from,
    ...settings(ofFields),
  }),
);

const field = z.discriminatedUnion(
  'kind',
  fieldKinds as [(typeof fieldKinds)[number]],
  `must be one of these kinds, as in { kind: text }: ${Object.keys(FIELD_KINDS).join(', ')}`,
);

const fieldName = z
  .string()
  .regex(/^[^_\s](.{0,98}\S)?$/, 'must be 1 to 100 characters, and not start with _ or a space')
  .refine((key) => !(key in Object.prototype), 'is a reserved word');

const wordKeys = [...Object.keys({ ...STATUS_WORDS, ...PAGE_WORDS }), ...PROBLEM_CODES];
const words = z.strictObject(Object.fromEntries(wordKeys.map((key) => [key, filledText.optional()])));

const type = z.strictObject({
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
  fields: named(fieldName, field).default({}).describe('Shown in this order.'),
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

const postman = z.strictObject({
  schedule: z
    .string()
    .refine(isSchedule, 'must be a cron expression, as in "* * * * *"')
    .default('* * * * *'),
  timezone: z.string().refine(isZone, 'must be a time zone, as in Europe/Paris').optional(),
  timeout: positiveDuration.prefault('10s').describe('How long a post may take.'),
  lease: positiveDuration.prefault('60s').describe('How long a claim lasts. Longer than timeout.'),
  retry: z
    .strictObject({ first: positiveDuration.prefault('5s'), giveUpAfter: positiveDuration.prefault('72h') })
    .prefault({}),
  alertTo: z
    .string()
    .optional()
    .describe('The destination that hears of failed messages and held destinations.'),
  alertAfter: positiveDuration
    .prefault('15m')
    .describe('How long a message may wait, for any reason but a pause, before an alert is raised.'),
  grace: positiveDuration
    .prefault('1h')
    .describe('How long a type or destination that no running postman knows is waited for.'),
});

export const settingsSchema = z.strictObject({
  $schema: z.string().optional(),
  destinations: named(name, destination).optional(),
  types: named(name, type).optional(),
  keep,
  queue: z
    .strictObject({
      collection: name.default('messages'),
      sendersCollection: name.default('senders'),
      databaseId: z
        .string()
        .regex(/^(\(default\)|[a-z][a-z0-9-]*)$/, 'must be a Firestore database id')
        .default('(default)'),
    })
    .prefault({}),
  relay: z
    .strictObject({
      url: httpUrl
        .refine((url) => !/[?#]/.test(url), 'must have no query or fragment')
        .transform(baseUrlOf)
        .optional()
        .describe("The relay's public address, for links and redirects."),
      origins: listOf(origin).default([]).describe('The sites whose pages may post to the relay.'),
      throttle: duration.prefault('10s').describe('Between two messages of one Firebase user; 0 for none.'),
      perIpPerMinute: whole(0, 1_000_000).default(20).describe('Requests from one address; 0 for no limit.'),
      trustProxy: whole(0, 16).default(0).describe('How many proxies stand in front of the relay.'),
      captcha: captcha.optional().describe('The provider for the types with captcha: true.'),
      maxBody: whole(1024, 900_000)
        .optional()
        .describe("The largest request body, in bytes. By default, what the type's fields need."),
    })
    .prefault({}),
  files: z
    .strictObject({
      maxTotal: size(1024 * GB)
        .optional()
        .describe('Of all stored files. By default 1GB, and 250MB on Firestore.'),
      linksLast: positiveDuration.prefault('30d').describe('How long a link to a file works, from its post.'),
    })
    .prefault({}),
  spam: spam.prefault({}),
  inbox: inbox.prefault({}),
  postman: postman.prefault({}),
  slackApp: z
    .strictObject({
      operators: listOf(z.string().regex(SLACK_MEMBER_ID, 'must be a Slack member id, as in U012AB3CD'))
        .default([])
        .describe('Slack member ids that may read messages and steer the queue.'),
      verificationToken: text
        .optional()
        .describe("Slack's deprecated token, for integrations that cannot sign."),
    })
    .prefault({}),
});

export type CheckedSettings = z.output<typeof settingsSchema>;

/** The JSON Schema that gives editors completion for hookpost.yaml. */
export function settingsJsonSchema(): object {
  const forEditors = settingsSchema.extend({ destinations: named(name, anyDestination()).optional() });
  return {
    ...z.toJSONSchema(forEditors, { io: 'input', target: 'draft-7' }),
    title: 'Hookpost settings',
  };
}

/** node-cron spells out each range before it checks it. */
function isSchedule(cron: string): boolean {
  return cron.length <= 1000 && !/\d{5}/.test(cron) && isCron(cron);
}
