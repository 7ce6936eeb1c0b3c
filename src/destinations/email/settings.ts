import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { domainToASCII } from 'node:url';
import * as z from 'zod';
import type { Mailbox } from '../../messages/mailbox.js';
import { accessKey, filledText, listOf, whole } from '../../support/settings.js';
import { isHttpUrl, withEncodedLogin } from '../../support/url.js';
import type { Complain, Destination, Surroundings } from '../kind.js';
import { PROVIDERS, type ProviderName } from './providers/index.js';

export interface MailDestination extends Destination {
  provider?: ProviderName;
  key?: string;
  domain?: string;
  /** What Hookpost calls itself to an SMTP server. */
  greeting?: string;
  from?: Mailbox;
  to?: Mailbox[];
  cc?: Mailbox[];
  confirm?: { subject: string; text: string; perDay: number };
}

const NOT_A_URL = 'must be a URL such as smtp://USER:PASSWORD@smtp.example.com:587, or start with smtps://';
const NOT_AN_ORIGIN = 'must be left out with a provider, or be an origin such as https://api.eu.mailgun.net';
const NOT_A_MAILBOX = 'must be an email address, as in forms@example.com or Website <forms@example.com>';
/** Servers must take this many recipients of one mail, and need take no more. */
const MOST_RECIPIENTS = 100;

const ADDRESS = /^[^\s\p{C}@<>(),;:"\\]+@[\p{L}\p{M}\p{N}.-]+$/u;

function mailboxIn(text: string): Mailbox | undefined {
  const [, name = '', address = text] = /^([^<>\p{Cc}]*)<([^<>]*)>$/u.exec(text) ?? [];
  return ADDRESS.test(address) ? { name: name.trim().replace(/^"(.*)"$/, '$1'), address } : undefined;
}

export const mailbox = z.string().trim().transform(mailboxIn).refine(Boolean, NOT_A_MAILBOX);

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

/** A proxy may have a path, but the provider's own is added to it. */
function isOrigin(text: string): boolean {
  return isHttpUrl(text) && !/^\/(v3|emails?)\b/.test(new URL(text).pathname);
}

export function mailSettings() {
  const recipients = z
    .string()
    .transform((text) => splitAtCommas(text).map(mailboxIn))
    .refine((found) => found.length && found.every(Boolean), NOT_A_MAILBOX);
  const addresses = listOf(recipients)
    .transform((lists) => lists.flat())
    .optional();
  return {
    provider: z
      .enum(Object.keys(PROVIDERS))
      .optional()
      .describe('Sends over HTTPS, for hosts that block SMTP. Without it, url is an SMTP server.'),
    key: accessKey
      .optional()
      .describe("The provider's API key. Write ${NAME} to read it from the environment or .env."),
    domain: z
      .string()
      .overwrite((domain) => domainToASCII(domain.trim()))
      .regex(/^[\w.-]+$/, 'must be a domain, as in mg.example.com')
      .optional()
      .describe('The sending domain at Mailgun. By default, that of from.'),
    url: z
      .string()
      .trim()
      .overwrite(withEncodedLogin)
      .optional()
      .describe(
        "The mail server, with user and password: write ${NAME}. With a provider, it replaces the provider's origin.",
      ),
    from: mailbox.optional().describe('An address of yours that the server may send from.'),
    to: addresses.describe('Who gets each message.'),
    cc: addresses.describe('Who gets a copy.'),
    confirm: z
      .strictObject({ subject: filledText, text: filledText, perDay: whole(1, 1_000_000).default(200) })
      .optional()
      .describe('In place of to: write to the visitor, in these words only.'),
  };
}

export function checkMailSettings(destination: MailDestination, complain: Complain): void {
  const { provider, key, domain, url, unset } = destination;
  if (provider) {
    if (url && !isOrigin(url)) complain('url', NOT_AN_ORIGIN);
    if (!key && !unset.length) complain('key', 'is missing. Write key: ${NAME} and set NAME in .env');
  } else {
    if (url && !isSmtpUrl(url)) complain('url', NOT_A_URL);
    if (key) complain('key', `needs a provider: ${Object.keys(PROVIDERS).join(', ')}`);
    else if (!url && !unset.length)
      complain('url', 'is missing. Write url: ${SMTP_URL} and set SMTP_URL in .env, or name a provider');
  }
  if (domain && provider !== 'mailgun') complain('domain', 'works only with provider: mailgun');
  checkAddresses(destination, complain);
}

function checkAddresses(
  { provider, from, to, cc, confirm, unset }: MailDestination,
  complain: Complain,
): void {
  const toVisitor = 'cannot be used with confirm, which writes to the visitor. Add a second destination';
  if (confirm && to) complain('to', toVisitor);
  if (confirm && cc) complain('cc', toVisitor);
  const most = provider ? PROVIDERS[provider].mostRecipients : MOST_RECIPIENTS;
  if ((to?.length ?? 0) + (cc?.length ?? 0) > most)
    complain('to', `has more than ${most} addresses${cc ? ', with those of cc' : ''}`);
  if (unset.length) return;
  if (!from) complain('from', 'is missing. Give an address of yours that the server may send from');
  if (!confirm && !to?.length) complain('to', 'is missing. Give the addresses that get each message');
}

export function completeMailSettings(given: MailDestination, { relayUrl }: Surroundings): MailDestination {
  const { provider, from, url, domain } = given;
  if (provider) return { ...given, url: url ?? PROVIDERS[provider].origin, domain: domain ?? domainOf(from) };
  // Some servers hang up on a client that has no domain name.
  const names = [hostname(), relayUrl ? new URL(relayUrl).hostname : '', domainOf(from)];
  return { ...given, greeting: names.find((name) => name.includes('.') && !isIP(name)) };
}

/** In its ASCII form. */
export function domainOf(mailbox: Mailbox | undefined): string {
  return domainToASCII(mailbox?.address.split('@')[1] ?? '');
}
