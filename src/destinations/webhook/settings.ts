import * as z from 'zod';
import { HEADER_NAME, text } from '../../support/settings.js';
import { isRecord } from '../../support/text/json.js';
import { requireUrl, urlSetting } from '../http.js';
import type { Complain, Destination } from '../kind.js';

export interface WebhookDestination extends Destination {
  method?: 'POST' | 'PUT' | 'PATCH';
  /** A value is absent where its variable is not set. */
  headers?: Record<string, string | undefined>;
  format?: 'json' | 'form';
  /** What `body` has from the environment. */
  secretsInBody?: string[];
}

const SECRET = /^(whsec_)?([A-Za-z0-9+/]{4})+([A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$/;
const OWN_HEADERS =
  /^(host|connection|keep-alive|upgrade|expect|content-length|transfer-encoding|webhook-(id|timestamp|signature))$/i;

/** It names no key, which after a missing space holds the value. */
const NOT_A_PAIR = 'has an entry that is not NAME: VALUE, with a space after the colon';

export function webhookSettings() {
  const headerValue = text
    .transform((value) => value.trim())
    .refine((value) => /^[\t -~]*$/.test(value), 'must be one line, without letters beyond ASCII')
    .refine((value) => !value.includes('{{'), 'takes no placeholders. For a variable, write ${NAME}');
  return {
    url: urlSetting(),
    secret: z
      .string()
      .regex(SECRET, 'must be whsec_ and a base64 key. Make one with: echo whsec_$(openssl rand -base64 24)')
      .optional()
      .describe('The whsec_ key that signs each post.'),
    method: z.enum(['POST', 'PUT', 'PATCH']).optional().meta({ default: 'POST' }),
    headers: z
      .record(z.string(), headerValue.nullish())
      .refine(
        (headers) =>
          Object.entries(headers).every(([name, value]) => HEADER_NAME.test(name) && value !== null),
        NOT_A_PAIR,
      )
      .optional()
      .describe('Sent with each post. Their values are never shown.'),
    format: z.enum(['json', 'form']).optional().meta({ default: 'json' }),
    body: z
      .union([z.record(z.string(), z.unknown()), z.array(z.unknown())], 'must be keys and values, or a list')
      .optional()
      .describe('What to send in place of the whole message. Its texts may hold {{FIELD}}.'),
  };
}

export function checkWebhookSettings(destination: WebhookDestination, complain: Complain): void {
  requireUrl(destination, complain);
  checkHeaders(destination, complain);
  checkBody(destination, complain);
}

function checkHeaders({ headers = {}, format }: WebhookDestination, complain: Complain): void {
  for (const [name, value = ''] of Object.entries(headers)) {
    if (OWN_HEADERS.test(name)) complain('headers', `has ${name}, which Hookpost sets`);
    if (/^content-type$/i.test(name) && /form-urlencoded/i.test(value) && format !== 'form')
      complain('headers', 'says that the body is a form, so add format: form');
  }
}

function checkBody({ format, body }: WebhookDestination, complain: Complain): void {
  const entries = entriesIn(body);
  if (format === 'form' && Array.isArray(body)) complain('body', 'must be keys and values with format: form');
  if (entries.some(([key]) => key.includes('{{'))) complain('body', 'takes no placeholders in its keys');
  if (entries.some(([key, value]) => value === null && key.includes(':'))) complain('body', NOT_A_PAIR);
}

function entriesIn(value: unknown): [string, unknown][] {
  if (Array.isArray(value)) return value.flatMap(entriesIn);
  return isRecord(value) ? Object.entries(value).flatMap((entry) => [entry, ...entriesIn(entry[1])]) : [];
}

/** Stands for all that shapes its requests; empty for a plain webhook. */
export function shapeOf({ method, headers, format, body }: WebhookDestination): string {
  return (method ?? headers ?? format ?? body) ? JSON.stringify([method, headers, format, body]) : '';
}
