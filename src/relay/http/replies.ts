import type { MessageType } from '../../messages/type.js';
import { PROBLEM_CODES } from '../../messages/words.js';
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
  const whole = ownStatus(refusal, type);
  const errors = refusal.errors.map((each, index) => {
    // The words for the status stand in for an error that `words` has no key for.
    const standIn = PROBLEM_CODES.includes(each.code) ? undefined : whole;
    return { ...each, message: own[index] ?? standIn ?? each.message };
  });
  const message = [...new Set([whole, ...own])].filter(Boolean).join(' ') || error;
  return json(status, { ok: false, success: false, error, message, errors }, { ...cors, ...headers });
}
