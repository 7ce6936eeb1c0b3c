// Messages to and from Firestore documents. A document may have been typed by hand, so reading trusts nothing.
import { isDeepStrictEqual } from 'node:util';
import {
  type DocumentData,
  type DocumentSnapshot,
  FieldValue,
  type Firestore,
  Timestamp,
} from 'firebase-admin/firestore';
import { isAttachmentList } from '../../messages/files/attachment.js';
import { readExtraJson } from '../../messages/forms/extra.js';
import type { Extra } from '../../messages/type.js';
import { MAX_DEPTH } from '../../messages/values.js';
import { deeperThan, isRecord, parseJson } from '../../support/text/json.js';
import { judgementOf } from '../marks.js';
import {
  type Content,
  contentOf,
  dueTimes,
  isNewer,
  type Message,
  type Stored,
  stateOf,
} from '../message.js';
import { readTracking } from '../tracking-schema.js';
import { bytesOf, fromTagged, isStorable, toJson, toTagged } from './values.js';

export interface Version {
  updateTime: Timestamp;
  /** False when the document lacks `createdAt`, which the first save then adds. */
  dated: boolean;
  bytes: number;
}

export function fromDocument(snapshot: DocumentSnapshot): Stored {
  const data = snapshot.data() ?? {};
  const { read, createdAt, dueAt, hookpost, ...content } = data;
  const {
    due = {},
    judgedAt: _,
    spamFilesAt: __,
    plan,
    ...record
  } = isRecord(hookpost) ? hookpost : ({} as Record<string, unknown>);
  const dated = createdAt instanceof Timestamp;
  const message: Stored = {
    id: snapshot.id,
    ...readContent(content),
    read: read === true,
    createdAt: (dated ? createdAt : snapshot.createTime)?.toMillis() ?? 0,
    dueAt: dueAt instanceof Timestamp ? dueAt.toMillis() : undefined,
    hookpost: undefined,
    ...(isRecord(hookpost) &&
      readTracking(toJson(plan === null || plan === undefined ? record : { ...record, plan }))),
    version: { updateTime: snapshot.updateTime as Timestamp, dated, bytes: bytesOf(data) } satisfies Version,
  };
  const indexesAgree =
    isDeepStrictEqual(due, Object.fromEntries(dueTimes(message))) &&
    (stateOf(message) === 'pending' ? !message.hookpost || message.dueAt !== undefined : dueAt === undefined);
  return indexesAgree && typeof read === 'boolean' ? message : { ...message, damaged: true };
}

/** A field that is not Hookpost's, or does not hold what Hookpost would put there, is the owner's. */
function readContent(fields: DocumentData): Content {
  const { type, payload, payloadJson, files, uid, signedIn, via, eventJson, eventKind } = fields;
  const isEvent = via === 'server' && typeof eventJson === 'string';
  const extra = readExtra(fields);
  const content: Content = {
    type: typeof type === 'string' ? type : '',
    payload: typeof payloadJson === 'string' ? parseJson(payloadJson) : toJson(payload),
    ...(extra && { extra }),
    ...(isAttachmentList(files) && { files }),
    ...(typeof uid === 'string' && { uid }),
    ...(typeof signedIn === 'boolean' && { signedIn }),
    ...((via === 'relay' || via === 'server') && { via }),
    ...(isEvent && { eventJson }),
    ...(isEvent && typeof eventKind === 'string' && { eventKind }),
  };
  const isRead = ([key, value]: [string, unknown]) =>
    Object.hasOwn(content, key) ||
    key === 'payloadJson' ||
    (key === 'extraJson' && typeof value === 'string');
  const own = Object.entries(fields).filter((field) => !isRead(field));
  if (own.length) content.own = Object.fromEntries(own.map(([key, value]) => [key, toTagged(value)]));
  return content;
}

/** Servers store undeclared inputs as `extra`, and browsers as `extraJson`. */
function readExtra({ extra, extraJson }: DocumentData): Extra[] | undefined {
  const sent = typeof extraJson === 'string' ? readExtraJson(extraJson) : [];
  if (!Array.isArray(extra)) return sent.length ? sent : undefined;
  const stored = extra
    .filter(isRecord)
    .map(({ name, value }) => ({ name: String(name), value: String(value) }));
  return [...stored, ...sent];
}

export function toDocument(db: Firestore, message: Message, fresh: boolean): DocumentData {
  const { payload, own = {}, ...content } = contentOf(message);
  const time = (ms: number) => (fresh ? FieldValue.serverTimestamp() : Timestamp.fromMillis(ms));
  return {
    ...Object.fromEntries(Object.entries(own).map(([key, value]) => [key, fromTagged(db, value)])),
    ...Object.fromEntries(Object.entries(content).filter(([, value]) => value !== undefined)),
    ...(!deeperThan(MAX_DEPTH, payload) && isStorable(payload)
      ? { payload }
      : { payloadJson: JSON.stringify(payload) }),
    read: message.read,
    createdAt: time(message.createdAt),
    dueAt: message.dueAt === undefined ? undefined : time(message.dueAt),
    hookpost: trackingField(message),
  };
}

export function toUpdate(message: Stored): DocumentData {
  return {
    read: message.read,
    createdAt: (message.version as Version).dated ? undefined : Timestamp.fromMillis(message.createdAt),
    dueAt: message.dueAt === undefined ? FieldValue.delete() : Timestamp.fromMillis(message.dueAt),
    hookpost: trackingField(message),
  };
}

export function toUpdateWithoutFiles(message: Stored): DocumentData {
  return { ...toUpdate({ ...message, files: undefined }), extra: message.extra, files: FieldValue.delete() };
}

/** Whether a document holds what `toUpdate(message)` writes. */
export function holdsUpdate(snapshot: DocumentSnapshot, message: Message): boolean {
  const record = ({ read, hookpost }: Message) => JSON.parse(JSON.stringify({ read, hookpost }));
  return snapshot.exists && isDeepStrictEqual(record(fromDocument(snapshot)), record(message));
}

/** `due`, `judgedAt` and `spamFilesAt` repeat times where a single-field index finds them. A null `plan` can be counted. */
function trackingField(message: Message): DocumentData | undefined {
  const { hookpost } = message;
  if (!hookpost || isNewer(message)) return hookpost;
  return {
    ...hookpost,
    plan: hookpost.plan ?? null,
    due: Object.fromEntries(dueTimes(message)),
    judgedAt: judgementOf(message)?.at,
    spamFilesAt: message.files && hookpost.state === 'spam' ? message.createdAt : undefined,
  };
}
