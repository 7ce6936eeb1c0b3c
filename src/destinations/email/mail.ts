// A letter as the headers and parts of one mail.
import { type Card, headlineOf } from '../../messages/cards/card.js';
import type { Mailbox } from '../../messages/mailbox.js';
import { cleanText } from '../../messages/values.js';
import { fingerprint } from '../../support/hash.js';
import type { Html } from '../../support/server/page.js';
import { excerpt, plural } from '../../support/text/text.js';
import { footerOf, forHeader } from '../layout.js';
import { runsOf, textOf } from '../runs.js';
import type { Attachments } from './attachments.js';
import { cardsAsHtml, textAsHtml } from './html.js';
import type { Letter } from './layout.js';
import { domainOf, type MailDestination } from './settings.js';

export interface Mail {
  messageId: string;
  from: Mailbox | undefined;
  to: Mailbox[];
  cc: Mailbox[];
  /** It goes to an address that somebody has typed, and not to one of the settings. */
  isToTypedAddress: boolean;
  replyTo?: Mailbox;
  subject: string;
  headers?: Record<string, string>;
  text: string;
  content?: Html;
  attachments?: Attachments;
}

/** Keeps the visitor's own robots from answering. A message has no such header, or a help desk would set it aside. */
const FROM_A_ROBOT = { 'Auto-Submitted': 'auto-replied', 'X-Auto-Response-Suppress': 'All' };

/** `address` takes the place of the destination's own recipients, or of its confirmation. */
export function mailOf({ cards, plain }: Letter, destination: MailDestination, address?: string): Mail {
  const { from, to = [], cc = [], confirm } = destination;
  const common = { messageId: messageIdOf(cards, destination), from };
  const only = cards.length === 1 ? cards[0] : undefined;
  if (confirm && !address) {
    const { subject, text } = confirm;
    const content = textAsHtml(text);
    return { ...common, ...toTypedAddress(only?.address), subject, headers: FROM_A_ROBOT, text, content };
  }
  if (only?.reply) {
    const { text, writer } = only.reply;
    return {
      ...common,
      ...toTypedAddress(address),
      from: from && { ...from, name: writer?.name || from.name },
      replyTo: writer,
      subject: forHeader(only.title),
      text,
      content: textAsHtml(text),
    };
  }
  return {
    ...common,
    ...(address ? toTypedAddress(address) : { to, cc, isToTypedAddress: false }),
    // The visitor's address may be what the mail was refused for. It is in the text as well.
    replyTo: only && !plain ? visitorOf(only) : undefined,
    subject: forHeader(only ? subjectOf(only) : digestSubjectOf(cards)),
    text: cleanText(cards.map(cardAsText).join('\n\n\n')),
    content: plain ? undefined : cardsAsHtml(cards),
  };
}

function toTypedAddress(address: string | undefined) {
  return { to: address ? [{ name: '', address }] : [], cc: [], isToTypedAddress: true };
}

function subjectOf(card: Card): string {
  return card.alert || card.hasSubject
    ? card.title
    : headlineOf(card, (text, max) => excerpt(text, Math.min(max, 80)));
}

/** The same on every try, so that a mailbox can tell a repeat. */
function messageIdOf(cards: Card[], { name, from }: MailDestination): string {
  const own = fingerprint(JSON.stringify([name, ...cards.map(({ id, createdAt }) => [id, createdAt])]));
  return `<${own}@${domainOf(from) || 'hookpost.invalid'}>`;
}

function visitorOf({ author = '', address }: Card): Mailbox | undefined {
  if (!address) return undefined;
  // A name with an address in it would pass for the address.
  return { name: /[@<>]/.test(author) ? '' : forHeader(excerpt(author, 60)), address };
}

function digestSubjectOf(cards: Card[]): string {
  const authors = [
    ...new Set(cards.flatMap(({ author, hasSubject }) => (author && !hasSubject ? author : []))),
  ].join(', ');
  return `${plural(cards.length, 'new message')}${authors && ` from ${excerpt(authors, 100)}`}`;
}

function cardAsText(card: Card): string {
  return [card.title, textOf(runsOf(card)), footerOf(card)].join('\n\n');
}
