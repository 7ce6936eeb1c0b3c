// A stored message as the inputs that people read, and those that they do not.
import { isRecord } from '../support/text/json.js';
import { labelFor } from './cards/label.js';
import type { Field } from './fields.js';
import type { Attachment } from './files/attachment.js';
import { joinedText, toExtra } from './forms/extra.js';
import { isForReaders, isListed, type Role, roleOf } from './forms/services.js';
import { nameOf } from './sender.js';
import type { Extra, MessageType } from './type.js';
import { isEmpty, keyOf } from './values.js';

export interface Written {
  payload: unknown;
  extra?: Extra[];
  files?: Attachment[];
  via?: string;
}

export interface Input extends Extra {
  label: string;
  /** The field that declares it. */
  field?: Field;
  role?: Role;
  hidden?: boolean;
}

const ROLE_LABELS: Partial<Record<Role, string>> = { subject: 'Subject', replyTo: 'Reply to' };

/** Any payload, valid or not: the declared fields in their order, and then whatever else came. */
export function inputsOf(message: Written, type: MessageType | undefined): Input[] {
  const { payload, extra = [] } = message;
  const values = new Map(Object.entries(isRecord(payload) ? payload : { payload }));
  const declared = (type?.fields ?? []).map((field): Input => {
    const value = values.get(field.name);
    values.delete(field.name);
    return { name: field.name, label: field.label, value: textOf(value), field };
  });
  // A server names its payload's keys on purpose, so only the owner's own list hides those.
  const ofServer = toExtra([...values]).map((item) => ({
    ...undeclaredInput(item, undefined),
    hidden: isListed(item.name, type?.hide),
  }));
  const allowed = new Set(allowedExtra(message, type));
  const ofForm = extra.map((item) => {
    const input = undeclaredInput(item, type);
    return { ...input, hidden: !isForReaders(input.role) || !allowed.has(item) };
  });
  return hidingSiteName([...declared, ...ofServer, ...ofForm].filter(({ value }) => !isEmpty(value)));
}

/** Forms for Web3Forms put the site's name in `from_name`. Where no other input has a name, it is the visitor's. */
function hidingSiteName(inputs: Input[]): Input[] {
  const from = inputs.find(({ name, field }) => !field && keyOf(name) === 'from_name');
  const isOfSite = from && nameOf(inputs.filter((input) => input !== from));
  return isOfSite ? inputs.map((input) => (input === from ? { ...input, hidden: true } : input)) : inputs;
}

/** The rules cannot look into `extraJson`, so what a strict type would have refused is left out here. */
export function allowedExtra({ extra, via }: Written, type: MessageType | undefined): Extra[] | undefined {
  if (!type?.strict || via) return extra;
  return extra?.filter(({ name, value }) => roleOf(type, name, value));
}

export function undeclaredInput({ name, value }: Extra, type: MessageType | undefined): Input {
  const role = roleOf(type, name, value);
  return { name, value, role, label: (role && ROLE_LABELS[role]) ?? labelFor(name) };
}

/** Any stored value, as people read it. */
export function textOf(value: unknown): string {
  // A line break stays as it was stored.
  if (typeof value === 'string') return value.toWellFormed();
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  return joinedText(value);
}
