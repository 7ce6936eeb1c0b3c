// A refusal in the words that a visitor reads.
import type { FieldError } from '../../../messages/fields.js';
import { placeholdersOf } from '../../../messages/forms/placeholders.js';
import {
  fillIn,
  GENERAL_STATUS,
  PAGE_WORDS,
  STATUS_WORDS,
  type Status,
} from '../../../messages/forms/words.js';
import type { MessageType } from '../../../messages/type.js';
import type { Refusal } from '../refusal.js';

const BUILT_IN = { ...STATUS_WORDS, ...PAGE_WORDS };

export function say(type: MessageType | undefined, key: keyof typeof BUILT_IN, values?: object): string {
  return fillIn(wordsFor(type, key) ?? BUILT_IN[key], values);
}

function wordsFor(type: MessageType | undefined, key: string): string | undefined {
  return type?.words[key] ?? type?.words[GENERAL_STATUS[key] ?? ''];
}

/** The status line that the script would show. */
export function statusOf({ status, errors }: Refusal, type: MessageType | undefined): Status | 'signIn' {
  if (status === 422 || status === 413) return 'invalid';
  if (status === 429) return 'wait';
  if (status >= 500 || status === 408) return 'error';
  const lacksSignIn = status === 401 || errors[0]?.code === 'SIGN_IN_REQUIRED';
  return lacksSignIn && type?.senders === 'signed-in' ? 'signIn' : 'refused';
}

/** The owner's words for the refusal as a whole, if there are any. */
export function ownStatus(refusal: Refusal, type: MessageType | undefined): string | undefined {
  const words = wordsFor(type, statusOf(refusal, type));
  return words && fillIn(words, { seconds: refusal.headers['retry-after'] });
}

/** The owner's words for one error, if there are any. */
export function ownWords(error: FieldError, type: MessageType | undefined): string | undefined {
  const words = type?.words[error.code];
  const field = type?.fields.find(({ name }) => name === error.field);
  return words && fillIn(words, placeholdersOf(error, field, say(type, 'lang')));
}
