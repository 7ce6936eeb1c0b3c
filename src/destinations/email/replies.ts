// Whose fault a mail server's refusal is. Its own words may quote the mail, so they go into `detail` only.
import { excerpt } from '../../support/text.js';
import type { Outcome } from '../outcome.js';
import type { SmtpError } from './smtp.js';

/** Providers check the sender and the day's quota only once they have the whole mail. */
const ABOUT_THE_ACCOUNT =
  /sender|from (address|header|field)|verif|send ?as|quota|limit|suspended|paused|5\.4\.5/i;
const ABOUT_THE_SIZE = /^552|5\.[23]\.[34]|too (large|big|long)|size/i;

const held = (reason: string): Outcome => ({ result: 'held', certain: true, reason });

export function classify(error: SmtpError): Outcome {
  const { code, command = '', response = '', responseCode } = error;
  if (!responseCode) return classifySilence(error);
  const reply = `SMTP ${responseCode}`;
  // The reply to a login may quote it.
  const detail = code === 'EAUTH' ? undefined : excerpt(response, 200);
  if (responseCode < 500) return { result: 'unavailable', reason: reply, detail };
  if (code === 'EAUTH') return held(`the user or password was refused (${reply})`);
  if (code === 'ETLS') return held('the server offers no STARTTLS, and a password is never sent unencrypted');
  if (responseCode === 530) return { ...held(`the server wants a user and password (${reply})`), detail };
  if (command === 'RCPT TO') return { ...held(`every recipient was refused (${reply})`), detail };
  if (command === 'MAIL FROM') return { ...held(`the sender in "from" was refused (${reply})`), detail };
  if (command !== 'DATA') return { ...held(`the server refused the connection (${reply})`), detail };
  if (ABOUT_THE_SIZE.test(response))
    return { result: 'refused', reason: `the mail is too large (${reply})`, detail };
  if (ABOUT_THE_ACCOUNT.test(response))
    return {
      result: 'held',
      reason: `the server refuses this sender or its quota is used up (${reply})`,
      detail,
    };
  return { result: 'refused', reason: `the mail was refused (${reply})`, detail };
}

function classifySilence({ code = 'unknown error', originalCode = code }: SmtpError): Outcome {
  if (code === 'ETIMEDOUT') return { result: 'unavailable', reason: 'timeout' };
  if (code === 'EAUTH') return held('its URL needs both a user and a password');
  if (code === 'EPROTOCOL') return held('what answers at its URL is no mail server');
  if (/CERT|SIGNATURE/.test(originalCode))
    return held(`the server's certificate is not trusted (${originalCode})`);
  if (/^ERR_SSL/.test(originalCode))
    return held('encryption failed; port 465 takes smtps://, and port 587 smtp://');
  return { result: 'unavailable', reason: `network error (${originalCode})` };
}
