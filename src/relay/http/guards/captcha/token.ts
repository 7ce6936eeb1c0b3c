import { type Captcha, PROVIDERS } from '../../../../config/sections/captcha.js';
import { fieldNamed } from '../../../../messages/fields.js';
import { CAPTCHA_TOKEN } from '../../../../messages/forms/services.js';
import type { MessageType } from '../../../../messages/type.js';
import { type Entry, isEmpty, keyOf } from '../../../../messages/values.js';

/**
 * A form's token, and its other entries. The token is no part of the message, so that a message that is sent again
 * with a new one is still the same. Widgets fill in each other's inputs, and scripts choose names of their own.
 */
export function takeToken({ provider }: Captcha, type: MessageType, entries: readonly Entry[]) {
  const { input } = PROVIDERS[provider];
  const isToken = ([name]: Entry) => CAPTCHA_TOKEN.test(name) && !fieldNamed(type.fields, name);
  const filled = entries.filter(
    ([name, value]) => CAPTCHA_TOKEN.test(name) && typeof value === 'string' && !isEmpty(value),
  );
  const found = filled.find(([name]) => keyOf(name) === input) ?? filled[0];
  return { token: found && String(found[1]).trim(), rest: entries.filter((entry) => !isToken(entry)) };
}
