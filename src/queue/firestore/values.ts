// Firestore's values beside JSON's.
import { DocumentReference, FieldValue, type Firestore, GeoPoint, Timestamp } from 'firebase-admin/firestore';
import { isRecord } from '../../support/text/json.js';

function mapValues(record: object, change: (value: unknown) => unknown): Record<string, unknown> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}

/** As plain JSON, for readers. */
export function toJson(value: unknown): unknown {
  if (value instanceof Timestamp) return value.toDate().toISOString();
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (value instanceof DocumentReference) return value.path;
  if (Array.isArray(value)) return value.map(toJson);
  return isRecord(value) ? mapValues(value, toJson) : value;
}

/** As JSON from which `fromTagged` makes the same value again: `{ "$timestamp": … }` and the like. */
export function toTagged(value: unknown): unknown {
  if (value instanceof Timestamp) {
    const seconds = new Date(value.seconds * 1000).toISOString().slice(0, -5);
    return { $timestamp: `${seconds}.${String(value.nanoseconds).padStart(9, '0')}Z` };
  }
  if (value instanceof Uint8Array) return { $bytes: toJson(value) };
  if (value instanceof DocumentReference) return { $reference: value.path };
  if (value instanceof GeoPoint) return { $point: [value.latitude, value.longitude] };
  if (typeof value === 'number' && !Number.isFinite(value)) return { $number: String(value) };
  if (Array.isArray(value)) return value.map(toTagged);
  if (!isRecord(value)) return value;
  if (typeof value.toArray === 'function') return { $vector: value.toArray() };
  const map = mapValues(value, toTagged);
  return tagOf(map) ? { $map: map } : map;
}

export function fromTagged(db: Firestore, value: unknown): unknown {
  const restore = (inner: unknown) => fromTagged(db, inner);
  if (Array.isArray(value)) return value.map(restore);
  if (!isRecord(value)) return value;
  const [inner] = Object.values(value);
  switch (tagOf(value)) {
    case '$timestamp': {
      const fraction = /\.(\d{1,9})/.exec(String(inner))?.[1] ?? '';
      return new Timestamp(Math.floor(Date.parse(String(inner)) / 1000), Number(fraction.padEnd(9, '0')));
    }
    case '$bytes':
      return Buffer.from(String(inner), 'base64');
    case '$reference':
      return db.doc(String(inner));
    case '$point':
      return new GeoPoint(...(inner as [number, number]));
    case '$number':
      return Number(inner);
    case '$vector':
      return FieldValue.vector(inner as number[]);
    case '$map':
      return mapValues(inner as object, restore);
    default:
      return mapValues(value, restore);
  }
}

function tagOf(record: object): string | undefined {
  const [key, ...others] = Object.keys(record);
  return key?.startsWith('$') && !others.length ? key : undefined;
}

/** Firestore holds no array directly in an array, and no key that is empty, long or shaped like `__x__`. */
export function isStorable(value: unknown): boolean {
  if (Array.isArray(value)) return value.every((item) => !Array.isArray(item) && isStorable(item));
  if (!isRecord(value)) return true;
  const fits = (key: string) =>
    key !== '' && key.length <= 100 && !/^__.*__$/s.test(key) && key.isWellFormed();
  return Object.entries(value).every(([key, item]) => fits(key) && isStorable(item));
}

/** A field's name and its entries in the indexes. */
const BYTES_PER_VALUE = 200;

/** Roughly what a value takes in storage. */
export function bytesOf(value: unknown): number {
  if (typeof value === 'string' || value instanceof Uint8Array)
    return Buffer.byteLength(value) + BYTES_PER_VALUE;
  const isPlain =
    Array.isArray(value) || (isRecord(value) && Object.getPrototypeOf(value) === Object.prototype);
  if (!isPlain) return BYTES_PER_VALUE;
  return Object.entries(value).reduce((sum, [key, item]) => sum + key.length + bytesOf(item), 0);
}
