// A letter as the headers and parts of one mail.
import { domainToASCII } from 'node:url';
import { type Card, headlineOf } from '../../messages/card.js';
import { cleanText } from '../../messages/values.js';
import { fingerprint } from '../../support/hash.js';
import type { Html } from '../../support/server/page.js';
import { excerpt, plural } from '../../support/text/text.js';
import { footerOf } from '../layout.js';
import { REORDERING } from '../links.js';
import { runsOf, textOf } from '../runs.js';
import type { Attachments } from './attachments.js';
import { cardsAsHtml, textAsHtml } from './html.js';
import type { Letter } from './layout.js';
import type { Mailbox, MailDestination } from './settings.js';

export interface Mail {
  messageId: string;
  from: Mailbox | undefined;
  to: Mailbox[];
  replyTo?: Mailbox;
  subject: string;
  headers?: Record<string, string>;
  text: string;
  content?: Html;
  attachments?: Attachments;
}

/** Keeps the visitor's own robots from answering. A message has no such header, or a help desk would set it aside. */
const FROM_A_ROBOT = { 'Auto-Submitted': 'auto-replied', 'X-Auto-Response-Suppress': 'All' };

export function mailOf({ cards, plain }: Letter, destination: MailDestination): Mail {
  const { from, to = [], confirm } = destination;
  const messageId = messageIdOf(cards, destination);
  if (confirm) {
    const { subject, text } = confirm;
    const visitor = cards.flatMap(({ address }) => (address ? { name: '', address } : []));
    return { messageId, from, to: visitor, subject, headers: FROM_A_ROBOT, text, content: textAsHtml(text) };
  }
  const only = cards.length === 1 ? cards[0] : undefined;
  return {
    messageId,
    from,
    to,
    replyTo: only && visitorOf(only, plain),
    subject: forHeader(only ? subjectOf(only) : digestSubjectOf(cards)),
    text: cleanText(cards.map(cardAsText).join('\n\n\n')),
    content: plain ? undefined : cardsAsHtml(cards),
  };
}

function subjectOf(card: Card): string {
  return card.alert ? card.title : headlineOf(card, (text, max) => excerpt(text, Math.min(max, 80)));
}

/** The same on every try, so that a mailbox can tell a repeat. */
function messageIdOf(cards: Card[], { name, from }: MailDestination): string {
  const own = fingerprint(JSON.stringify([name, ...cards.map(({ id, createdAt }) => [id, createdAt])]));
  return `<${own}@${domainToASCII(from?.address.split('@')[1] ?? '') || 'hookpost.invalid'}>`;
}

function visitorOf({ author = '', address }: Card, plain: boolean): Mailbox | undefined {
  // Some servers refuse a whole mail for letters beyond ASCII in an address.
  if (!address || (plain && /[^ -~]/.test(address))) return undefined;
  // A name with an address in it would pass for the address.
  return { name: /[@<>]/.test(author) ? '' : forHeader(excerpt(author, 60)), address };
}

function digestSubjectOf(cards: Card[]): string {
  const authors = [...new Set(cards.flatMap(({ author }) => author ?? []))].join(', ');
  return `${plural(cards.length, 'new message')}${authors && ` from ${excerpt(authors, 100)}`}`;
}

/** A mail program decodes what stands between `=?` and `?=`, and would show other text than the visitor's. */
function forHeader(text: string): string {
  return text
    .replace(/\p{Cc}/gu, ' ')
    .replace(REORDERING, ' ')
    .replaceAll('=?', '= ?');
}

function cardAsText(card: Card): string {
  return [card.title, textOf(runsOf(card)), footerOf(card)].join('\n\n');
}
