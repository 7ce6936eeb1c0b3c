// A mail as every provider's API takes it.
import type { Mailbox } from '../../../messages/mailbox.js';
import { fingerprint } from '../../../support/hash.js';
import { ZERO_WIDTH_SPACE } from '../../runs.js';
import { documentOf } from '../html.js';
import type { Mail } from '../mail.js';
import type { Api, ApiMail } from './api.js';

/**
 * Throws if a file cannot be read. `turnedAway` counts the tries that the provider has surely not sent, since it may
 * answer a key that it has seen as it did then.
 */
export async function apiMailOf(
  mail: Mail,
  recipients: string[],
  api: Api,
  turnedAway = 0,
): Promise<ApiMail> {
  const { from, replyTo, subject, text, content, headers, messageId, attachments } = mail;
  const literal = (words: string) =>
    api.placeholder ? words.replace(api.placeholder, `$&${ZERO_WIDTH_SPACE}`) : words;
  const written = {
    from: from ?? { name: '', address: '' },
    ...addressed(mail, recipients),
    replyTo: replyTo && { ...replyTo, name: literal(replyTo.name) },
    subject: literal(subject),
    text: literal(text),
    html: content && literal(documentOf(subject, content)),
    headers,
    messageId,
  };
  const idempotencyKey = asUuid(fingerprint(JSON.stringify([written, attachments?.files, turnedAway])));
  return { ...written, idempotencyKey, files: await attachments?.readAll() };
}

/** An API has no envelope, so those who have the mail are left out of it. `to` may not be empty. */
function addressed(mail: Mail, recipients: string[]): Pick<ApiMail, 'to' | 'cc'> {
  const open = new Set(recipients);
  const stillOpen = (mailboxes: Mailbox[]) => mailboxes.filter(({ address }) => open.delete(address));
  const [to, cc] = [stillOpen(mail.to), stillOpen(mail.cc)];
  if (!to.length) return { to: cc };
  return cc.length ? { to, cc } : { to };
}

/** In the form of version 4. */
function asUuid(hex: string): string {
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})/, '$1-$2-4$3-8$4-');
}
