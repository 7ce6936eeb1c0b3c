// The shapes of the API's replies. They are published, and a test holds real replies to them.
import * as z from 'zod';
import { STATES } from '../queue/message.js';

const time = z.string().meta({ format: 'date-time' });
const text = z.string().optional();

const click = z.object({
  by: z.string().describe('cli, inbox, member:NAME, a Slack member id, or the check that held the message.'),
  name: text,
  at: time,
});

const file = z.object({
  field: z.string(),
  name: z.string(),
  type: z.string(),
  size: z.number(),
  url: text.describe('Works without a key, for files.linksLast.'),
});

const reply = z.object({
  to: z.string(),
  writer: z.object({ name: z.string(), address: z.string() }).optional(),
  state: z.enum(['waiting', 'sent', 'failed']),
  sentAt: time.optional(),
  reason: text,
});

const destination = z.object({
  name: z.string(),
  state: z.enum(['pending', 'delivered', 'failed', 'skipped']),
  attempts: z.number(),
  reason: text,
  partsSent: z.number().optional(),
  nextTryAt: time.optional(),
  finishedAt: time.optional(),
});

const attempt = z.object({
  at: time,
  destination: z.string(),
  result: z.string(),
  status: z.number().optional(),
  reason: text,
});

export const message = z.object({
  id: z.string(),
  state: z.enum(STATES),
  createdAt: time,
  type: z.string(),
  payload: z.unknown().describe("The values of the type's fields."),
  extra: z
    .array(z.object({ name: z.string(), value: z.string() }))
    .optional()
    .describe('Inputs that the type does not declare.'),
  files: z.array(file).optional(),
  event: z.unknown().optional().describe('A signed event, whole. Its integers may be larger than 2^53.'),
  eventKind: text,
  uid: text.describe('The Firebase user who sent it.'),
  signedIn: z.boolean().optional(),
  via: z.enum(['relay', 'server']).optional(),
  own: z.record(z.string(), z.unknown()).optional().describe("A Firestore document's other fields."),
  reason: text.describe('Why it has not arrived.'),
  mark: click.extend({ as: z.enum(['handled', 'spam']), reason: text }).optional(),
  spamReason: text,
  released: click.optional(),
  unverified: text.describe('Why its captcha could not be checked.'),
  retried: click.optional(),
  notes: z.array(click.extend({ id: z.string(), text: z.string(), reply: reply.optional() })).optional(),
  route: text,
  destinations: z.array(destination),
  attempts: z.array(attempt),
});

export const page = z.object({
  messages: z.array(message),
  next: text.describe('The cursor of the next page. Only its absence ends a list, and not an empty page.'),
});

export const failure = z.object({
  ok: z.literal(false),
  success: z.literal(false),
  error: z.string(),
  message: z.string(),
  errors: z.array(z.object({ code: z.string(), message: z.string() })),
});
