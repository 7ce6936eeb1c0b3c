import { isRecord } from '../../support/text/json.js';
import { excerpt, opening } from '../../support/text/text.js';
import type { Field } from '../fields.js';
import { type Attachment, describeFile, type LinkTo } from '../files/attachment.js';
import { type Input, inputsOf, type Written } from '../inputs.js';
import type { Mailbox } from '../mailbox.js';
import { checkPayload } from '../schema.js';
import { addressesOf, isMessage, nameOf, replyAddressOf } from '../sender.js';
import type { MessageType } from '../type.js';
import { isNo, isYes } from '../values.js';
import { labelFor } from './label.js';
import { fillLine, type Values, valuesOf } from './template.js';

/** A message as a reader sees it, whatever shows it. */
export interface Card {
  id: string;
  type?: string;
  title: string;
  /** The title is its type's `subject`, to which a headline adds nothing. */
  hasSubject?: boolean;
  createdAt: number;
  /** Who wrote, as a short phrase. */
  sender: string;
  /** The name or else the address that the visitor gave. */
  author?: string;
  /** Where an answer reaches them. */
  address?: string;
  /** The subject, the message, the longest value that is not about the sender, or else the files' names. */
  gist?: string;
  /** What its headline quotes: the gist of what was written, and not ticked or chosen. By default, the gist. */
  quote?: string;
  rows: Row[];
  /** Of every declared field, in their order. A file field's is its links. A notice has none. */
  values?: Values;
  /** A notice from Hookpost itself, not a message. */
  alert?: boolean;
  /** The held messages that a notice lists. */
  releasable?: string[];
  /** For a mail to a visitor that is nothing but an editor's words. The title is its subject. */
  reply?: { text: string; writer?: Mailbox };
}

export interface Row {
  label: string;
  value: string;
  /** The name of the declared field that it shows. */
  field?: string;
  /** The file that it tells of. */
  file?: Attachment;
}

interface Shown extends Written {
  id: string;
  type: string;
  createdAt: number;
  uid?: string;
  signedIn?: boolean;
  eventJson?: string;
  eventKind?: string;
  hookpost?: { unverified?: string };
}

const LONGEST_SUBJECT = 250;

export function toCard(message: Shown, type: MessageType | undefined, linkTo?: LinkTo): Card {
  const card = cardOf(message, type, linkTo);
  if (!type?.subject) return card;
  // In a subject, files have their names alone.
  const subject = fillLine(type.subject, valuesOf(message.files ? cardOf(message, type) : card));
  const saysSomething = /[^\p{P}\s]/u.test(subject);
  return { ...card, title: saysSomething ? excerpt(subject, LONGEST_SUBJECT) : card.title, hasSubject: true };
}

function cardOf(message: Shown, type: MessageType | undefined, linkTo?: LinkTo): Card {
  const { id, payload, createdAt, files } = message;
  const inputs: Input[] = isSlackBody(message, type)
    ? [{ name: 'text', label: 'Text', value: textOfSlackBody(payload) }]
    : forReaders(inputsOf(message, type));
  const unverified = message.hookpost?.unverified;
  const name = nameOf(inputs);
  const addresses = addressesOf(inputs);
  const said = inputs.filter(
    ({ role, value }) => role !== 'note' && value !== name && !addresses.includes(value),
  );
  const fileNames = files?.map((file) => file.name).join(', ');
  const rows: Row[] = inputs.map(({ label, value, field }) => ({ label, value, field: field?.name }));
  for (const file of files ?? []) rows.push(rowOfFile(file, type, linkTo));
  if (unverified) rows.push({ label: 'Captcha', value: `Unverified: ${unverified}` });
  return {
    id,
    type: message.type,
    title: type?.title ?? message.type,
    createdAt,
    sender: senderOf(message),
    author: name ?? addresses[0],
    address: replyAddressOf(inputs),
    gist: gistAmong(said) ?? fileNames,
    quote: gistAmong(said.filter(isWritten)) ?? fileNames ?? '',
    rows,
    values: new Map(type?.fields.map((field) => [field.name, valueIn(message, field, linkTo)])),
  };
}

function valueIn({ payload, files = [] }: Shown, { name, kind }: Field, linkTo: LinkTo | undefined): unknown {
  if (kind !== 'file') return isRecord(payload) ? payload[name] : undefined;
  const own = files.filter(({ field }) => field === name);
  return own.map((file) => linkTo?.(file) ?? file.name).join('\n');
}

function rowOfFile(file: Attachment, type: MessageType | undefined, linkTo: LinkTo | undefined): Row {
  const label = type?.fields.find(({ name }) => name === file.field)?.label ?? labelFor(file.field);
  return {
    label,
    value: [describeFile(file), linkTo?.(file)].filter(Boolean).join('\n'),
    field: file.field,
    file,
  };
}

export function filesOn({ rows }: Card): Attachment[] {
  return rows.flatMap(({ file }) => file ?? []);
}

/** A type may have become raw since the message was accepted, and a visitor's words must never ping or link. */
export function isSlackBody(message: Shown, type: MessageType | undefined): boolean {
  if (!type?.raw || isByVisitor(message) || message.extra?.length || message.files) return false;
  return checkPayload(type, message.payload).length === 0;
}

export function isByVisitor({ uid, via }: Pick<Shown, 'uid' | 'via'>): boolean {
  return via === 'relay' || (via === undefined && uid !== undefined);
}

/** The subject comes first, and a reply address that has filled `email` is not shown twice. */
function forReaders(inputs: Input[]): Input[] {
  const isRepeat = ({ role, value }: Input) =>
    role === 'replyTo' && inputs.some((other) => other.field && other.value === value.trim());
  const shown = inputs.filter((input) => !input.hidden && !isRepeat(input));
  return [
    ...shown.filter(({ role }) => role === 'subject'),
    ...shown.filter(({ role }) => role !== 'subject'),
  ];
}

function isSubject({ label }: Input): boolean {
  return /^subject$/i.test(label);
}

/** Nobody knows what kind an undeclared input is, so its value has to show it. */
function isWritten(input: Input): boolean {
  const { field, value } = input;
  if (isSubject(input)) return true;
  if (field) return field.kind === 'text';
  return /\p{L}/u.test(value) && !isYes(value) && !isNo(value);
}

function gistAmong(inputs: Input[]): string | undefined {
  return (inputs.find(isSubject) ?? longestOf(inputs.filter(isMessage)) ?? longestOf(inputs))?.value;
}

function longestOf(rows: { value: string }[]): { value: string } | undefined {
  return rows.toSorted((a, b) => b.value.length - a.value.length)[0];
}

function senderOf({ uid, signedIn, via, eventJson, eventKind }: Shown): string {
  if (eventJson !== undefined) return eventKind ? `Event: ${eventKind}` : 'Signed event';
  if (signedIn) return uid ? `Signed in as ${uid}` : 'Signed in';
  return uid !== undefined || via === 'relay' ? 'Anonymous visitor' : 'Sent by a server';
}

/** The words of a finished Slack body, for readers that cannot show its blocks. */
function textOfSlackBody(body: unknown): string {
  const words: string[] = [];
  JSON.stringify(body, (key, value) => {
    if (typeof value === 'string' && /^(text|pretext|title|value|footer|fallback)$/.test(key))
      words.push(value);
    return value;
  });
  return [...new Set(words)].join('\n').trim() || JSON.stringify(body);
}

/** The value that says most about a message. */
export function gistOf({ gist, rows }: Card): string {
  return gist ?? longestOf(rows)?.value ?? '';
}

/** Who wrote about what, in one line. `shorten` may count as a service does. */
export function headlineOf(card: Card, shorten = excerpt): string {
  if (card.hasSubject) return shorten(card.title, LONGEST_SUBJECT);
  const { author } = card;
  const gist = gistOf(card);
  const isOnlyTheAuthor = author === gist;
  const quote = isOnlyTheAuthor ? gist : (card.quote ?? gist);
  const from = author && !isOnlyTheAuthor ? ` from ${shorten(author, 60)}` : '';
  return `${shorten(card.title, 100)}${from}${quote && `: ${shorten(quote, 140)}`}`;
}

export function subjectOfReplyTo(card: Card): string {
  const about = card.hasSubject ? card.title : opening(gistOf(card), 60) || card.title;
  return `Re: ${about}`.toWellFormed();
}

/** The card with a last row that leads to its message. That row is no part of what a headline quotes. */
export function withInboxLink(card: Card, link: string): Card {
  return { ...card, gist: gistOf(card), rows: [...card.rows, { label: 'Inbox', value: link }] };
}
