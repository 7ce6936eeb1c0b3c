import { createHmac } from 'node:crypto';
import { textAt } from '../../messages/event-path.js';
import type { Source } from '../../messages/type.js';
import { safeEqual } from '../../support/hash.js';

/** A request, before anything of it is parsed. */
export interface Signed {
  /** Empty for a header that is absent. */
  header(name: string): string;
  body: Buffer;
}

export interface Names {
  /** The same on each try to deliver the event. */
  id?: string;
  kind?: string;
  /** Narrows the kind, for `events`. */
  action?: string;
}

/** One sender's protocol. */
export interface Way {
  isSignedWith(secret: string, request: Signed, source: Source): boolean;
  /** In seconds since 1970, where the signature covers a time. */
  signedAt?(request: Signed): string;
  namesOf(request: Signed, event: unknown, source: Source): Names;
  /** The signature covers the id, which alone then tells a repeat. */
  signsId?: boolean;
  /** The kind that only tests the address. */
  greeting?: string;
  /** What a type without fields shows: for each name, the first of the paths that has a value. */
  summary?: Record<string, string[]>;
}

/** Whether any of `given` is the HMAC-SHA-256 of `lead` and the body. */
export function hasHmac(
  given: readonly string[],
  { key, lead = '', body }: { key: string | Buffer; lead?: string; body: Buffer },
  encoding: 'hex' | 'base64',
): boolean {
  const expected = createHmac('sha256', key).update(lead).update(body).digest(encoding);
  return given.some((each) => safeEqual(encoding === 'hex' ? each.toLowerCase() : each, expected));
}

/** What follows the prefix, in each of the parts that has it. */
export function after(prefix: string, parts: readonly string[]): string[] {
  return parts.flatMap((part) => (part.startsWith(prefix) ? part.slice(prefix.length) : []));
}

/** For a sender that Hookpost does not know. The body's `id` is of no use: it is often that of an order or a user. */
export function namesBySettings({ header }: Signed, event: unknown, source: Source): Names {
  const { idHeader = 'idempotency-key', kindHeader } = source;
  const kind = kindHeader ? header(kindHeader) : textAt(event, 'object_kind', 'type', 'event', 'event_type');
  return { id: header(idHeader), kind, action: textAt(event, 'action') };
}
