import { EMPTY_FORM, type FieldError, mustSaySomething, unknownField } from '../fields.js';
import type { Uploads } from '../files/uploads.js';
import { checkPayload } from '../schema.js';
import type { Extra, MessageType } from '../type.js';
import type { Entry } from '../values.js';
import { toExtra } from './extra.js';
import { readForm } from './form.js';
import { isForReaders, roleOf } from './services.js';

const MAX_UNDECLARED = 30;

export interface Submission {
  payload: Record<string, unknown>;
  /** Absent when there is none. */
  extra?: Extra[];
  errors: FieldError[];
  /** It holds nothing for people to read. */
  isBlank: boolean;
}

/** As `readSubmission`, with the files that came with the entries. Their errors come first. */
export async function readWithFiles(type: MessageType, entries: readonly Entry[], uploads: Uploads) {
  const submission = readSubmission(type, entries, uploads.attached);
  const { files, errors } = await uploads.check();
  return { files, ...submission, errors: [...errors, ...submission.errors] };
}

/** Reads entries as a message of a type, raw or not. The fields that are `attached` came with files. */
export function readSubmission(
  type: MessageType,
  entries: readonly Entry[],
  attached: readonly string[] = [],
): Submission {
  if (type.raw) {
    const payload = Object.fromEntries(entries);
    return { payload, errors: checkPayload(type, payload), isBlank: !entries.length };
  }
  const { payload, errors, undeclared } = readForm(
    type.fields.filter(({ name }) => !attached.includes(name)),
    entries,
  );
  const extra = toExtra(undeclared);
  const roles = extra.map(({ name, value }) => roleOf(type, name, value));
  const unknown = extra.filter((_, index) => !roles[index]);
  if (type.strict) errors.push(...unknown.map(({ name }) => unknownField(name)));
  else if (unknown.length > MAX_UNDECLARED) {
    const message = `The form has ${unknown.length} undeclared fields; the most is ${MAX_UNDECLARED}.`;
    errors.push({ code: 'TOO_MANY_FIELDS', message });
  }
  const isBlank = !Object.keys(payload).length && !attached.length && !roles.some(isForReaders);
  if (isBlank && !errors.length && mustSaySomething(type.fields)) errors.push(EMPTY_FORM);
  return { payload, extra: extra.length ? extra : undefined, errors, isBlank };
}
