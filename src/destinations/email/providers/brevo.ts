import type { Mailbox } from '../../../messages/mailbox.js';
import { excerpt } from '../../../support/text/text.js';
import { MB } from '../../../support/units/size.js';
import type { Api } from './api.js';

/** It refuses an empty name, and one of more than 70 characters. */
const personOf = ({ name, address }: Mailbox) => ({ email: address, name: excerpt(name, 70) || undefined });

export const api: Api = {
  mostFileBytes: 14 * MB,
  // Every mail goes through its template language.
  placeholder: /\{(?=[{%#])/g,

  request: ({ from, to, cc, replyTo, subject, text, html, headers, files, idempotencyKey }, { key }) => ({
    path: '/v3/smtp/email',
    headers: { 'api-key': key },
    body: JSON.stringify({
      sender: personOf(from),
      to: to.map(personOf),
      cc: cc?.map(personOf),
      replyTo: replyTo && personOf(replyTo),
      subject,
      textContent: text,
      htmlContent: html,
      headers: { ...headers, idempotencyKey },
      attachment: files?.map(({ name, bytes }) => ({ name, content: bytes.toString('base64') })),
    }),
  }),

  read({ status, fields: { messageId, code }, words }) {
    if (status < 300 && messageId) return 'taken';
    if (code === 'duplicate_parameter' && /idempotency/i.test(words)) return 'taken';
    if (status === 402 || code === 'not_enough_credits') return 'quota';
    if (status === 403 || /^(account_|permission_)/.test(String(code))) return 'account';
    if (status === 401) return /IP address/.test(words) ? 'account' : 'key';
    if (status !== 400) return undefined;
    if (/^[\w ]*\bsender\b/i.test(words)) return 'sender';
    return /^[\w ]* in (to|cc)$/.test(words) ? 'recipients' : undefined;
  },
};
