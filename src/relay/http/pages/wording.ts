// A refusal in the words that a visitor reads.
import type { FieldError } from '../../../messages/fields.js';
import type { MessageType } from '../../../messages/type.js';
import { fillIn, PAGE_WORDS, STATUS_WORDS } from '../../../messages/words.js';
import type { Refusal } from '../refusal.js';

const BUILT_IN = { ...STATUS_WORDS, ...PAGE_WORDS };

export function say(type: MessageType | undefined, key: keyof typeof BUILT_IN, values?: object): string {
  return fillIn(type?.words[key] ?? BUILT_IN[key], values);
}

type Status = keyof typeof STATUS_WORDS | 'signIn';

/** The status line that the script would show. */
export function statusOf({ status, errors }: Refusal, type: MessageType | undefined): Status {
  if (status === 422 || status === 413) return 'invalid';
  if (status === 429) return 'wait';
  if (status >= 500 || status === 408) return 'error';
  const lacksSignIn = status === 401 || errors[0]?.code === 'SIGN_IN_REQUIRED';
  return lacksSignIn && type?.senders === 'signed-in' ? 'signIn' : 'refused';
}

/** The owner's words for the refusal as a whole, if there are any. As in the script, `error` stands in. */
export function ownStatus(refusal: Refusal, type: MessageType | undefined): string | undefined {
  const status = statusOf(refusal, type);
  const standIn = status === 'refused' || status === 'signIn' ? type?.words.error : undefined;
  const words = type?.words[status] ?? standIn;
  return words && fillIn(words, { seconds: refusal.headers['retry-after'] });
}

/** The owner's words for one error, if there are any. */
export function ownWords(
  { code, field, file, limit }: FieldError,
  type: MessageType | undefined,
): string | undefined {
  const words = type?.words[code];
  return words && fillIn(words, { ...type?.fields.find(({ name }) => name === field), file, limit });
}
