// `/hook/:type/:token`: Slack's incoming-webhook protocol in front of the queue.
import type { Config } from '../../config/config.js';
import { Uploads } from '../../messages/files/uploads.js';
import { checkPayload } from '../../messages/schema.js';
import type { MessageType } from '../../messages/type.js';
import { firstValue } from '../../messages/values.js';
import { admit } from '../../queue/queue.js';
import type { Store } from '../../queue/store.js';
import { safeEqual } from '../../support/hash.js';
import { isFormEncoding, mediaTypeOf, readPosted, refuseGuessedText } from './body/body.js';
import { entriesOfJson } from './body/json.js';
import { idFor } from './guards/repeats.js';
import { type Refusal, refuse } from './refusal.js';
import type { RefusalCounter } from './refusal-counter.js';

const MAX_ATTACHMENTS = 100;

/** Slack's status for each of its error tokens. A refusal's code is the token in capitals. */
const STATUSES = {
  invalid_payload: 400,
  no_text: 400,
  invalid_blocks_format: 400,
  invalid_attachments: 400,
  too_many_attachments: 400,
  invalid_token: 403,
  no_service: 404,
  rollup_error: 500,
};

type SlackError = keyof typeof STATUSES;

const BY_FIELD: Partial<Record<string, SlackError>> = {
  blocks: 'invalid_blocks_format',
  attachments: 'invalid_attachments',
};

export function hookRoute({ types, relay }: Config, store: Store, refusals: RefusalCounter) {
  return async (request: Request, typeName: string, token: string): Promise<Response> => {
    try {
      const type = types.get(typeName);
      if (type?.token === undefined) throw slackError('no_service');
      // The router reads a doubled slash as one, and drops one at the end.
      const expected = type.token.split('/').filter(Boolean).join('/');
      if (!safeEqual(token, expected)) throw slackError('invalid_token');
      if (request.method !== 'POST') throw slackError('invalid_payload');
      const payload = checked(type, withLoneAttachment(await readPayload(request, relay.maxBody)));
      const content = { type: type.name, payload, via: 'server' as const };
      await admit(store, content, { id: idFor(request, content) });
      return text(200, 'ok');
    } catch (error) {
      const refusal = refusals.count(error, typeName, request);
      const answer = slackErrorOf(refusal);
      return text(STATUSES[answer], answer, refusal.headers);
    }
  };
}

async function readPayload(request: Request, maxBytes: number): Promise<Record<string, unknown>> {
  // Slack takes JSON under any label.
  const label = mediaTypeOf(request);
  const posted = await readPosted(request, maxBytes, new Uploads(), isFormEncoding(label) ? label : '');
  if (posted.cutShort) throw posted.cutShort;
  refuseGuessedText(posted);
  const { entries, isJson } = posted;
  return Object.fromEntries(isJson ? entries : entriesOfJson(String(firstValue(entries, 'payload'))));
}

const OF_ATTACHMENT =
  /^(fallback|color|fields|pretext|mrkdwn_in|title|footer|ts|author_\w+|title_link|(image|thumb)_url)$/;

/** Older tools put the keys of their one attachment at the top level. */
function withLoneAttachment(body: Record<string, unknown>): Record<string, unknown> {
  if (body.text || body.blocks || body.attachments || !(body.fallback || body.pretext || body.fields))
    return body;
  const entries = Object.entries(body);
  const attachment = Object.fromEntries(entries.filter(([key]) => OF_ATTACHMENT.test(key)));
  return {
    ...Object.fromEntries(entries.filter(([key]) => !OF_ATTACHMENT.test(key))),
    attachments: [attachment],
  };
}

function checked(type: MessageType, payload: Record<string, unknown>): Record<string, unknown> {
  const [error] = checkPayload(type, payload);
  if (error?.field === 'payload') throw slackError('no_text');
  if (error) throw slackError(BY_FIELD[error.field ?? ''] ?? 'invalid_payload');
  const { attachments } = payload;
  if (Array.isArray(attachments) && attachments.length > MAX_ATTACHMENTS)
    throw slackError('too_many_attachments');
  return payload;
}

function slackError(token: SlackError): Refusal {
  return refuse(STATUSES[token], token.toUpperCase(), token);
}

/** A body that came too slowly is worth sending again, which Slack's clients do after a 5xx. */
function slackErrorOf({ message, status }: Refusal): SlackError {
  if (Object.hasOwn(STATUSES, message)) return message as SlackError;
  return status >= 500 || status === 408 ? 'rollup_error' : 'invalid_payload';
}

function text(status: number, body: string, headers?: Record<string, string>): Response {
  return new Response(body, { status, headers: { 'content-type': 'text/plain; charset=utf-8', ...headers } });
}
