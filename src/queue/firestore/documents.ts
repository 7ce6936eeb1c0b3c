// Messages to and from Firestore documents. A document may have been typed by hand, so reading trusts nothing.
import { isDeepStrictEqual } from 'node:util';
import { type DocumentData, type DocumentSnapshot, FieldValue, Timestamp } from 'firebase-admin/firestore';
import { deeperThan, isRecord, parseJson } from '../../support/json.js';
import {
  contentOf,
  dueTimes,
  FORMAT,
  isNewer,
  type Message,
  type Stored,
  type Tracking,
} from '../message.js';

export interface Version {
  updateTime: Timestamp;
  /** False when the document lacks `createdAt`, which the first save then adds. */
  dated: boolean;
}

export function fromDocument(snapshot: DocumentSnapshot): Stored {
  const { type, payload, payloadJson, extra, uid, signedIn, via, read, createdAt, dueAt, hookpost } =
    snapshot.data() ?? {};
  const dated = createdAt instanceof Timestamp;
  return {
    id: snapshot.id,
    type: typeof type === 'string' ? type : '',
    payload: typeof payloadJson === 'string' ? parseJson(payloadJson) : toJson(payload),
    ...(Array.isArray(extra) && {
      extra: extra.filter(isRecord).map(({ name, value }) => ({ name: String(name), value: String(value) })),
    }),
    ...(typeof uid === 'string' && { uid }),
    ...(typeof signedIn === 'boolean' && { signedIn }),
    ...((via === 'relay' || via === 'server') && { via }),
    read: read === true,
    createdAt: (dated ? createdAt : snapshot.createTime)?.toMillis() ?? 0,
    dueAt: dueAt instanceof Timestamp ? dueAt.toMillis() : undefined,
    hookpost: toTracking(hookpost),
    version: { updateTime: snapshot.updateTime as Timestamp, dated } satisfies Version,
  };
}

export function toDocument(message: Message, fresh: boolean): DocumentData {
  const { payload, ...content } = contentOf(message);
  const time = (ms: number) => (fresh ? FieldValue.serverTimestamp() : Timestamp.fromMillis(ms));
  return {
    ...content,
    ...(!deeperThan(18, payload) && isStorable(payload)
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

/** Whether a document holds what `toUpdate(message)` writes. */
export function holdsUpdate(snapshot: DocumentSnapshot, message: Message): boolean {
  const record = ({ read, hookpost }: Message) => JSON.parse(JSON.stringify({ read, hookpost }));
  return snapshot.exists && isDeepStrictEqual(record(fromDocument(snapshot)), record(message));
}

/** `due` repeats each destination's due time where a single-field index finds it. A null `plan` can be counted. */
function trackingField(message: Message): DocumentData | undefined {
  const { hookpost } = message;
  if (!hookpost || isNewer(message)) return hookpost;
  return { ...hookpost, plan: hookpost.plan ?? null, due: Object.fromEntries(dueTimes(message)) };
}

function toTracking(value: unknown): Tracking | undefined {
  if (!isRecord(value) || typeof value.v !== 'number') return undefined;
  if (value.v > FORMAT) return toJson(value) as Tracking;
  const { due: _, plan, ...rest } = value;
  const tracking = typeof plan === 'string' ? { ...rest, plan } : rest;
  const whole = isRecord(value.to) && Object.values(value.to).every(isRecord) && Array.isArray(value.history);
  return whole ? (tracking as unknown as Tracking) : undefined;
}

/** Firestore holds no array directly in an array, and no key that is empty, long or shaped like `__x__`. */
function isStorable(value: unknown): boolean {
  if (Array.isArray(value)) return value.every((item) => !Array.isArray(item) && isStorable(item));
  if (!isRecord(value)) return true;
  const fits = (key: string) =>
    key !== '' && key.length <= 100 && !/^__.*__$/s.test(key) && key.isWellFormed();
  return Object.entries(value).every(([key, item]) => fits(key) && isStorable(item));
}

/** Firestore's own value types as plain JSON. */
function toJson(value: unknown): unknown {
  if (value instanceof Timestamp) return value.toDate().toISOString();
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (Array.isArray(value)) return value.map(toJson);
  if (!isRecord(value)) return value;
  if (Object.getPrototypeOf(value) !== Object.prototype && typeof value.path === 'string') return value.path;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, toJson(item)]));
}
