import { validate as isCron } from 'node-cron';
import * as z from 'zod';
import { duration, httpUrl, listOf, positiveDuration, size, text, whole } from '../support/settings.js';
import { GB } from '../support/units/size.js';
import { isZone } from '../support/units/zone.js';
import { baseUrlOf } from '../support/url.js';
import { captcha } from './sections/captcha.js';
import { anyDestination, destination } from './sections/destinations.js';
import { inbox } from './sections/inbox.js';
import { keep } from './sections/keep.js';
import { spam } from './sections/spam.js';
import { messageType } from './sections/types.js';
import { name, named, origin, SLACK_MEMBER_ID } from './values.js';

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
  types: named(name, messageType).optional(),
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
