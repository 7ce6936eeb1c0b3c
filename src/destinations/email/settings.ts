import * as z from 'zod';
import { filledText, listOf, whole } from '../../support/settings.js';
import { withEncodedLogin } from '../../support/url.js';
import type { Complain, Destination } from '../kind.js';

export interface Mailbox {
  name: string;
  address: string;
}

export interface MailDestination extends Destination {
  from?: Mailbox;
  to?: Mailbox[];
  confirm?: { subject: string; text: string; perDay: number };
}

const NOT_A_URL = 'must be a URL such as smtp://USER:PASSWORD@smtp.example.com:587, or start with smtps://';
const NOT_A_MAILBOX = 'must be an email address, as in forms@example.com or Website <forms@example.com>';
/** Servers must take this many recipients of one mail, and need take no more. */
const MOST_RECIPIENTS = 100;

const ADDRESS = /^[^\s\p{C}@<>(),;:"\\]+@[\p{L}\p{M}\p{N}.-]+$/u;

function mailboxIn(text: string): Mailbox | undefined {
  const [, name = '', address = text] = /^([^<>\p{Cc}]*)<([^<>]*)>$/u.exec(text) ?? [];
  return ADDRESS.test(address) ? { name: name.trim().replace(/^"(.*)"$/, '$1'), address } : undefined;
}

/** A variable can hold a list only as text with commas. One inside a name comes before any `@`. */
function splitAtCommas(text: string): string[] {
  return text
    .split(/(?<=@[^\s@,;"]{1,255})\s{0,9}[,;]/)
    .map((each) => each.trim())
    .filter(Boolean);
}

function isSmtpUrl(text: string): boolean {
  return /^smtps?:\/\/\S+$/i.test(text) && URL.canParse(text) && /^[\w.-]+$|^\[/.test(new URL(text).hostname);
}

export function mailSettings() {
  const recipients = z
    .string()
    .transform((text) => splitAtCommas(text).map(mailboxIn))
    .refine((found) => found.length && found.every(Boolean), NOT_A_MAILBOX);
  return {
    url: z
      .string()
      .trim()
      .overwrite(withEncodedLogin)
      .refine(isSmtpUrl, NOT_A_URL)
      .optional()
      .describe(
        'The mail server, with user and password. Write ${NAME} to read it from the environment or .env.',
      ),
    from: z
      .string()
      .trim()
      .transform(mailboxIn)
      .refine(Boolean, NOT_A_MAILBOX)
      .optional()
      .describe('An address of yours that the server may send from.'),
    to: listOf(recipients)
      .transform((lists) => lists.flat())
      .optional()
      .describe('Who gets each message.'),
    confirm: z
      .strictObject({ subject: filledText, text: filledText, perDay: whole(1, 1_000_000).default(200) })
      .optional()
      .describe('In place of to: write to the visitor, in these words only.'),
  };
}

export function checkMailSettings(
  { url, from, to, confirm, unset }: MailDestination,
  complain: Complain,
): void {
  if (confirm && to)
    complain('to', 'cannot be used with confirm, which writes to the visitor. Add a second destination');
  if (to && to.length > MOST_RECIPIENTS) complain('to', `has more than ${MOST_RECIPIENTS} addresses`);
  if (unset.length) return;
  if (!url) complain('url', 'is missing. Write url: ${SMTP_URL} and set SMTP_URL in .env');
  if (!from) complain('from', 'is missing. Give an address of yours that the server may send from');
  if (!confirm && !to?.length) complain('to', 'is missing. Give the addresses that get each message');
}
