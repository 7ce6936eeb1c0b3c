// Whether a message may be delivered at all. What a way in has accepted is not judged again by newer settings.
import { EMPTY_FORM } from '../../messages/fields.js';
import { checkPayload, describeErrors } from '../../messages/schema.js';
import type { MessageType } from '../../messages/type.js';
import type { Message } from '../../queue/message.js';
import { excerpt } from '../../support/text/text.js';

/** Postmen find the messages of a type by this very text, so it never changes. */
export function unknownType(type: string): string {
  return `unknown type "${excerpt(type, 64)}"; a postman reads its settings only at start`;
}

export function problemWith(type: MessageType, message: Message): string | undefined {
  if (message.via) return undefined;
  // The deployed rules may be older than the settings, and still let visitors write this type.
  if (message.uid !== undefined && type.senders === 'server')
    return `only servers may send the type ${type.name}, and a Firebase user wrote this`;
  const passedTheRules = message.uid !== undefined && message.dueAt !== undefined;
  const found = passedTheRules ? [] : checkPayload(type, message.payload);
  const errors = found.filter((error) => error !== EMPTY_FORM || !message.extra?.length);
  return errors.length ? excerpt(`invalid payload: ${describeErrors(errors)}`, 300) : undefined;
}
