// Whose fault a mail server's refusal is. Its own words may quote the mail, so they go into `detail` only.
import { excerpt } from '../../../support/text/text.js';
import { type Outcome, surelyHeld } from '../../outcome.js';
import { withoutAddresses } from '../transport.js';
import type { SmtpError } from './connection.js';

/** Providers check the sender and the day's quota only once they have the whole mail. */
const ABOUT_THE_ACCOUNT =
  /sender|from (address|header|field)|verif|send ?as|quota|limit|suspended|paused|5\.4\.5/i;
const ABOUT_THE_SIZE = /5\.[23]\.[34]|too ?(large|big|long)|size/i;
const ABOUT_A_RECIPIENT = /\b5\.1\.[1-6]\b/;
/** Many servers put off every refusal until they are given a recipient. */
const ABOUT_THE_OWNER = /sender|authenticat|relay/i;
/** How SES, Brevo, Zoho, Outlook and Microsoft 365 say that the account is at fault, at any step and under any code. */
const KNOWN_OF_THE_ACCOUNT = new RegExp(
  [
    /(?<=^5\d\d[ -](5\.7\.\d+ )?)access denied/,
    /daily (message|sending) quota( exceeded)?/,
    /(account (is|has) )?not yet (been )?activated/,
    /\b5\.4\.6\b( unusual sending activity( detected)?)?/,
    /(?<=^554[ -])5\.2\.0\b( STOREDRV[a-z.:]{0,80})?/,
    /\b5\.7\.30\b( basic authentication is not supported( for client submission)?)?/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'i',
);

const PORT_MAY_BE_BLOCKED = 'Many hosts block the SMTP ports; there, set `provider` to send over HTTPS';

export function classify(error: SmtpError): Outcome {
  const { code, command = '', responseCode } = error;
  if (!responseCode) return classifySilence(error);
  const reply = `SMTP ${responseCode}`;
  // The reply to a login may quote it.
  const detail = code === 'EAUTH' ? undefined : detailOf(error);
  const known = faultOfAccount(error);
  if (known)
    return { result: 'held', reason: `the server refuses this account (${reply}: ${known})`, detail };
  if (responseCode < 500) return { result: 'unavailable', reason: reply, detail };
  if (code === 'EAUTH') return surelyHeld(`the user or password was refused (${reply})`);
  if (code === 'ETLS')
    return surelyHeld('the server offers no STARTTLS, and a password is never sent unencrypted');
  const held = (why: string): Outcome => ({ ...surelyHeld(`${why} (${reply})`), detail });
  if (responseCode === 530) return held('the server wants a user and password');
  if (command === 'RCPT TO') return held('every recipient was refused');
  if (command === 'MAIL FROM') return held('the sender in "from" was refused');
  if (command !== 'DATA') return held('the server refused the connection');

  const words = wordsOf(error);
  const refused = (why: string): Outcome => ({ result: 'refused', reason: `${why} (${reply})`, detail });
  if (ABOUT_THE_SIZE.test(words)) return refused('the mail is too large');
  if (/reply-?to/i.test(words)) return refused("the visitor's address in Reply-To was refused");
  if (ABOUT_A_RECIPIENT.test(words)) return refused('a recipient was refused');
  if (ABOUT_THE_ACCOUNT.test(words))
    return {
      result: 'held',
      reason: `the server refuses this sender or its quota is used up (${reply})`,
      detail,
    };
  return refused('the mail was refused');
}

/** The server's own words for it, as far as they are known ones, and so quote neither the mail nor the login. */
function faultOfAccount(error: SmtpError): string | undefined {
  const words = wordsOf(error);
  return ABOUT_THE_SIZE.test(words) ? undefined : KNOWN_OF_THE_ACCOUNT.exec(words)?.[0];
}

/** Of a mail with files: the server has named a smaller size or refused this one, or a file is not in the queue. */
export function blamesFiles(error: SmtpError): boolean {
  const { code, responseCode } = error;
  if (!responseCode) return code === 'EMESSAGE' || error.originalCode === 'NOT_FOUND' || code === 'NOT_FOUND';
  return responseCode === 552 || (code !== 'EAUTH' && ABOUT_THE_SIZE.test(wordsOf(error)));
}

/** Anyone can type any address, so what the server says of one is never held against the destination. */
export function classifyForTypedAddress(error: SmtpError): Outcome {
  const outcome = classify(error);
  const { command, responseCode } = error;
  const { result, detail } = outcome;
  if (command !== 'RCPT TO' || responseCode === 530 || faultOfAccount(error)) return outcome;
  if (result === 'unavailable') return { ...outcome, ofRecipients: true };
  if (ABOUT_THE_OWNER.test(wordsOf(error)))
    return {
      result: 'held',
      reason: `the server does not let this sender write to visitors (SMTP ${responseCode})`,
      detail,
    };
  return { result: 'skipped', reason: `the address was refused (SMTP ${responseCode})`, detail };
}

/** The reply without its code, which the reason has. */
export function detailOf({ response = '' }: SmtpError): string {
  return excerpt(response.replace(/^\d{3}[ -]?/gm, ''), 200);
}

function wordsOf({ response = '' }: SmtpError): string {
  return withoutAddresses(response);
}

function classifySilence(error: SmtpError): Outcome {
  const { code = 'unknown error', originalCode = code, isSilent, mayWantTls } = error;
  if (isSilent) {
    const detail = mayWantTls ? 'it took the connection, so its port may take smtps://' : undefined;
    return {
      result: 'unavailable',
      reason: `timeout: the server never answered. ${PORT_MAY_BE_BLOCKED}`,
      detail,
    };
  }
  if (/^E(NET|HOST)UNREACH$/.test(code))
    return { result: 'unavailable', reason: `network error (${code}). ${PORT_MAY_BE_BLOCKED}` };
  if (code === 'ETIMEDOUT') return { result: 'unavailable', reason: 'timeout' };
  if (code === 'EAUTH') return surelyHeld('its URL needs both a user and a password');
  if (code === 'EPROTOCOL') return surelyHeld('what answers at its URL is no mail server');
  if (/CERT|SIGNATURE/.test(originalCode))
    return surelyHeld(`the server's certificate is not trusted (${originalCode})`);
  if (/^ERR_SSL/.test(originalCode))
    return surelyHeld('encryption failed; port 465 takes smtps://, and port 587 smtp://');
  return { result: 'unavailable', reason: `network error (${originalCode})` };
}
