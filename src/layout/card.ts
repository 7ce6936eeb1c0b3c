import { checkPayload } from '../messages/schema.js';
import { toExtra } from '../messages/submission.js';
import type { Extra, MessageType } from '../messages/type.js';
import { isEmpty } from '../messages/values.js';
import { isRecord } from '../support/json.js';
import type { Run } from './runs.js';

/** A message as a reader sees it, whatever shows it. */
export interface Card {
  id: string;
  title: string;
  createdAt: number;
  /** Who wrote, as a short phrase. */
  sender: string;
  rows: Row[];
  /** A notice from Hookpost itself, not a message. */
  alert?: boolean;
}

export interface Row {
  label: string;
  value: string;
}

interface Source {
  id: string;
  type: string;
  payload: unknown;
  createdAt: number;
  extra?: Extra[];
  uid?: string;
  signedIn?: boolean;
  via?: string;
}

/** Shows any payload, valid or not: the declared fields in their order, and then whatever else came. */
export function toCard(message: Source, type: MessageType | undefined): Card {
  const { id, payload, createdAt } = message;
  const rows = isSlackBody(message, type)
    ? [{ label: 'Text', value: textOfSlackBody(payload) }]
    : rowsOf(message, type);
  return { id, title: type?.title ?? message.type, createdAt, sender: senderOf(message), rows };
}

/** A type may have become raw since the message was accepted, and a visitor's words must never ping or link. */
export function isSlackBody(message: Source, type: MessageType | undefined): boolean {
  if (!type?.raw || isByVisitor(message) || message.extra?.length) return false;
  return checkPayload(type, message.payload).length === 0;
}

function isByVisitor({ uid, via }: Source): boolean {
  return via === 'relay' || (via === undefined && uid !== undefined);
}

function rowsOf({ payload, extra = [] }: Source, type: MessageType | undefined): Row[] {
  const values = new Map(Object.entries(isRecord(payload) ? payload : { payload }));
  const declared = (type?.fields ?? []).flatMap(({ name, label }) => {
    const value = values.get(name);
    values.delete(name);
    return toExtra([[label, typeof value === 'boolean' ? (value ? 'Yes' : 'No') : value]]).map((shown) => ({
      label,
      // A line break stays as it was stored.
      value: typeof value === 'string' ? value.toWellFormed() : shown.value,
    }));
  });
  const others = [...toExtra([...values]), ...extra].filter(({ value }) => !isEmpty(value));
  const named = (name: string) => others.filter((item) => item.name.toLowerCase() === name);
  const [subject, replyTo] = [named('_subject'), named('_replyto')];
  return [
    ...subject.map(({ value }) => ({ label: 'Subject', value })),
    ...declared,
    ...others
      .filter((item) => !subject.includes(item))
      .map((item) => ({ label: replyTo.includes(item) ? 'Reply to' : item.name, value: item.value })),
  ];
}

function senderOf({ uid, signedIn, via }: Source): string {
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

/** The rows as running text: a short value beside its label, a long one below it. */
export function runsOf({ rows }: Card): Run[] {
  return rows.flatMap(({ label, value }, index) => {
    const long = value.length > 80 || value.includes('\n');
    return [{ text: `${index ? '\n' : ''}${label}:${long ? '\n' : ' '}`, bold: true }, { text: value }];
  });
}

/** The row that says most about a message: the subject, the message or the longest. */
export function gistOf({ rows }: Card): string {
  const labelled = (pattern: RegExp) => rows.find(({ label }) => pattern.test(label));
  const longest = rows.toSorted((a, b) => b.value.length - a.value.length)[0];
  return (labelled(/^subject$/i) ?? labelled(/^message$/i) ?? longest)?.value ?? '';
}

/** The name or else the address that the visitor gave. */
export function authorOf({ rows }: Card): string | undefined {
  return (
    rows.find(({ label }) => /\bname$/i.test(label)) ?? rows.find(({ label }) => /e-?mail/i.test(label))
  )?.value;
}
