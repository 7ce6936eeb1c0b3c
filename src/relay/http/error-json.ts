import { PROBLEM_CODES } from '../../messages/forms/words.js';
import type { MessageType } from '../../messages/type.js';
import { failureJson, type HeaderValues } from '../../support/server/replies.js';
import { ownStatus, ownWords } from './pages/wording.js';
import type { Refusal } from './refusal.js';

/** What is for the visitor is in the type's `words`. */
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
  return failureJson(status, { error, message, errors }, { ...cors, ...headers });
}
