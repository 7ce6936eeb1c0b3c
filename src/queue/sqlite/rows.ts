import { isAttachmentList } from '../../messages/files/attachment.js';
import { isRecord, parseJson } from '../../support/text/json.js';
import { type Content, isNewer, type Message, type Stored, stateOf } from '../message.js';
import { readTracking } from '../tracking-schema.js';
import type { Connection } from './connection.js';

export const COLUMNS =
  'messages.seq, id, version, read, created_at, messages.due_at, hookpost, content, state, plan';

export const PAGE = 200;

/** Without the plus, SQLite plans for the very number, and so prepares the statement anew at each run. */
export const LIMIT = 'LIMIT +?';

/** SQL for a field of `hookpost`, which an edit by hand may have left unreadable. */
export function trackedField(path: 'state' | 'reason' | 'mark.by'): string {
  return `CASE WHEN json_valid(hookpost) THEN json_extract(hookpost, '$.${path}') END`;
}

export const MARKED_BY = trackedField('mark.by');

// These are worded as in the schema, or SQLite would not know them for its indexes'.
export const TYPE = "CASE WHEN json_valid(content) THEN json_extract(content, '$.type') END";
export const TO_HANDLE = `state != 'spam' AND instr(coalesce(hookpost, ''), '"as":"handled"') = 0`;

export type Row = [
  seq: number,
  id: string,
  version: number,
  read: number,
  createdAt: number,
  dueAt: number | null,
  hookpost: string | null,
  content: string,
  state: string,
  plan: string,
];

export interface Version {
  seq: number;
  stamp: number;
}

export function fromRow([
  seq,
  id,
  stamp,
  read,
  createdAt,
  dueAt,
  hookpost,
  content,
  state,
  plan,
]: Row): Stored {
  const message: Stored = {
    id,
    ...readContent(content),
    read: read === 1,
    createdAt,
    dueAt: dueAt ?? undefined,
    hookpost: undefined,
    ...(hookpost !== null && readTracking(parseJson(hookpost) ?? {})),
    version: { seq, stamp } satisfies Version,
  };
  const indexesAgree = state === stateOf(message) && plan === planColumn(message);
  return indexesAgree ? message : { ...message, damaged: true };
}

/** Text that an edit by hand has broken is kept whole, as a message of no type. */
function readContent(text: string): Content {
  const content = parseJson(text);
  const whole =
    isRecord(content) &&
    typeof content.type === 'string' &&
    isExtraList(content.extra ?? []) &&
    typeof (content.eventJson ?? '') === 'string' &&
    (content.files === undefined || isAttachmentList(content.files));
  return whole ? (content as unknown as Content) : { type: '', payload: text };
}

function isExtraList(value: unknown): boolean {
  return Array.isArray(value) && value.every((item) => typeof item?.name === 'string');
}

/** In the `plan` column of a pending message: it is to be routed, or it is a newer release's. */
export const UNROUTED = '';
const FOREIGN = '!';

/** The values of `state, plan, read, due_at, hookpost`. Only a pending message has a `plan` there. */
export function trackingColumns(message: Message): [string, string, number, number | null, string | null] {
  const { hookpost } = message;
  return [
    stateOf(message),
    planColumn(message),
    Number(message.read),
    message.dueAt ?? null,
    hookpost ? JSON.stringify(hookpost) : null,
  ];
}

function planColumn(message: Message): string {
  if (stateOf(message) !== 'pending') return '';
  if (isNewer(message)) return FOREIGN;
  const { state, plan = UNROUTED } = message.hookpost ?? {};
  return state === 'pending' ? plan : UNROUTED;
}

/** 0 for an empty table. */
export async function lastSeq(db: Connection, table: 'messages' | 'texts'): Promise<number> {
  return (await db.read(() => db.value<number | null>(`SELECT max(seq) FROM ${table}`))) ?? 0;
}

/** Random, so that a record that was deleted and written anew never has its old version. */
export function newStamp(): number {
  return Math.floor(Math.random() * 2 ** 52);
}
