import { validate as isCron } from 'node-cron';
import { z } from 'zod';
import { KINDS as FIELD_KINDS } from '../messages/kinds/index.js';
import type { SettingSchemas } from '../messages/kinds/kind.js';
import {
  duration,
  filledText,
  flag,
  isHttpUrl,
  listOf,
  name,
  number,
  origin,
  positiveDuration,
  text,
  whole,
} from './values.js';

const KINDS = ['slack', 'discord', 'webhook', 'handler'] as const;
const NOT_A_KIND = `must be one of: ${KINDS.join(', ')}, custom:NAME`;

const destination = z.strictObject({
  kind: z
    .union([z.enum(KINDS), z.string().regex(/^custom:[\w-]+$/, NOT_A_KIND)], NOT_A_KIND)
    .default('slack'),
  url: z
    .string()
    .trim()
    .refine(isHttpUrl, 'must be a URL that starts with https:// or http://')
    .optional()
    .describe('The webhook URL. Write ${NAME} to read it from the environment or .env.'),
  secret: z.string().optional().describe('For the webhook kind: the whsec_ key that signs each post.'),
  install: flag.default(false).describe('In place of url: hold messages until `hookpost connect` has run.'),
  rate: number
    .refine((rate) => rate >= 0, 'must be 0 or more')
    .default(1)
    .describe('Posts a second; 0 for no limit.'),
  digest: flag.default(true).describe('Combine a backlog into fewer posts.'),
  buttons: flag.default(false).describe('Show Mark handled and Spam. Needs the Slack app.'),
});

const ofFields: SettingSchemas<z.ZodType> = {
  length: (byDefault) => whole(1, 100_000).default(byDefault),
  bound: number.optional(),
  options: z.array(filledText, 'must be a list').min(1, 'must list at least one option'),
};

const fieldKinds = Object.entries(FIELD_KINDS).map(([kind, { settings }]) =>
  z.strictObject({
    kind: z.literal(kind),
    label: filledText.optional(),
    required: flag.default(false),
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

const type = z.strictObject({
  title: filledText.optional().describe('The heading of each post.'),
  to: listOf(z.string()).optional().describe('Destinations. May be left out when there is only one.'),
  senders: z.enum(['anyone', 'signed-in', 'server']).optional().describe('Who may send this type.'),
  strict: flag.default(false).describe('Make the relay refuse undeclared fields.'),
  raw: flag.default(false).describe('The payload is a finished Slack body. For servers only.'),
  fields: z.record(fieldName, field).default({}).describe('Shown in this order.'),
});

const postman = z.strictObject({
  schedule: z
    .string()
    .refine((cron) => isCron(cron), 'must be a cron expression, as in "* * * * *"')
    .default('* * * * *'),
  timezone: z.string().refine(isTimeZone, 'must be a time zone, as in Europe/Paris').optional(),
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
  destinations: z.record(name, destination).optional(),
  types: z.record(name, type).optional(),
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
      origins: listOf(origin).default([]).describe('The sites whose pages may post to the relay.'),
      throttle: duration.prefault('10s').describe('Between two messages of one Firebase user; 0 for none.'),
      perIpPerMinute: whole(0, 1_000_000).default(20).describe('Requests from one address; 0 for no limit.'),
      trustProxy: whole(0, 16).default(0).describe('How many proxies stand in front of the relay.'),
      maxBody: whole(1024, 900_000)
        .default(256 * 1024)
        .describe('The largest request body, in bytes.'),
    })
    .prefault({}),
  postman: postman.prefault({}),
  slackApp: z
    .strictObject({
      operators: listOf(z.string().regex(/^[UW][A-Z0-9_]+$/, 'must be a Slack member id, as in U012AB3CD'))
        .default([])
        .describe('Slack member ids that may read messages and steer the queue.'),
      verificationToken: text
        .optional()
        .describe("Slack's deprecated token, for integrations that cannot sign."),
    })
    .prefault({}),
});

export type Settings = z.output<typeof settingsSchema>;

/** The JSON Schema that gives editors completion for hookpost.yaml. */
export function settingsJsonSchema(): object {
  return {
    ...z.toJSONSchema(settingsSchema, { io: 'input', target: 'draft-7' }),
    title: 'Hookpost settings',
  };
}

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}
