import type { MessageType } from '../../messages/type.js';
import { ownStatus, ownWords } from './pages/wording.js';
import type { Refusal } from './refusal.js';

export type HeaderValues = Record<string, string>;

export function json(status: number, body: object, headers: HeaderValues = {}): Response {
  return new Response(JSON.stringify(body), {
    status,
    headers: { 'content-type': 'application/json', ...headers },
  });
}

/** `error` is for the developer. `message` and `errors` are for the visitor, in the type's `words`. */
export function errorJson(refusal: Refusal, cors: HeaderValues = {}, type?: MessageType): Response {
  const { status, message: error, headers } = refusal;
  const own = refusal.errors.map((each) => ownWords(each, type));
  const errors = refusal.errors.map((each, index) => ({ ...each, message: own[index] ?? each.message }));
  const message = [...new Set([ownStatus(refusal, type), ...own])].filter(Boolean).join(' ') || error;
  return json(status, { ok: false, success: false, error, message, errors }, { ...cors, ...headers });
}
