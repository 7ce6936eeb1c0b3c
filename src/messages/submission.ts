import { type FieldError, unknownField } from './fields.js';
import { readForm } from './form.js';
import { checkPayload } from './schema.js';
import type { Extra, MessageType } from './type.js';
import { cleanText, type Entry, isEmpty, keyOf } from './values.js';

const MAX_UNDECLARED = 30;

/** Inputs that steer a form service. They are no part of what the visitor wrote. */
export function isControl(name: string): boolean {
  return ['_next', '_gotcha', '_charset_'].includes(keyOf(name));
}

export interface Submission {
  payload: Record<string, unknown>;
  extra: Extra[];
  errors: FieldError[];
}

/** Reads entries as a message of a type, with Formspree's `_replyto` and `_subject`. */
export function readSubmission(type: MessageType, entries: readonly Entry[]): Submission {
  if (type.raw) {
    const payload = Object.fromEntries(entries);
    return { payload, extra: [], errors: checkPayload(type, payload) };
  }
  const { payload, errors, undeclared } = readForm(type.fields, withReplyTo(type, entries));
  const extra = toExtra(undeclared.filter(([name]) => !isControl(name)));
  const strangers = extra.filter(({ name }) => !['_subject', '_replyto'].includes(keyOf(name)));
  if (type.strict) errors.push(...strangers.map(({ name }) => unknownField(name)));
  else if (strangers.length > MAX_UNDECLARED) {
    const message = `The form has ${strangers.length} undeclared fields; the most is ${MAX_UNDECLARED}.`;
    errors.push({ code: 'TOO_MANY_FIELDS', message });
  }
  return { payload, extra, errors };
}

/** The first filled-in value under a name, in any letter case. */
export function firstValue(entries: readonly Entry[], key: string): unknown {
  return entries.find(([name, value]) => keyOf(name) === key && !isEmpty(value))?.[1];
}

function withReplyTo(type: MessageType, entries: readonly Entry[]): readonly Entry[] {
  const replyTo = firstValue(entries, '_replyto');
  if (replyTo === undefined || !type.fields.some(({ name }) => keyOf(name) === 'email')) return entries;
  if ((firstValue(entries, 'email') ?? replyTo) !== replyTo) return entries;
  return entries.map(([name, value]) => [keyOf(name) === '_replyto' ? 'email' : name, value]);
}

/** Any values as text, one item for each name. Empty ones are left out. */
export function toExtra(entries: readonly Entry[]): Extra[] {
  const byName = new Map<string, string[]>();
  for (const [given, value] of entries) {
    const name = cleanText(given.replace(/\[\]$/, ''));
    const texts = [value]
      .flat()
      .filter((item) => !isEmpty(item))
      .map(asText);
    if (texts.length) byName.set(name, [...(byName.get(name) ?? []), ...texts]);
  }
  return [...byName].map(([name, texts]) => ({ name, value: texts.join(', ') }));
}

function asText(value: unknown): string {
  return typeof value === 'object' ? JSON.stringify(value) : cleanText(String(value));
}
