import { HookpostError } from '../support/errors.js';
import { isRecord, parseJson } from '../support/text/json.js';
import { FORMAT } from './message.js';

/** Both stores keep a shared record's value as this text. */
export function encodeShared(value: unknown): string {
  return JSON.stringify({ v: FORMAT, value });
}

/** A record that an edit by hand has made unreadable counts as empty, and its next write mends it. */
export function decodeShared(key: string, json: unknown): unknown {
  const stored = parseJson(String(json));
  if (!isRecord(stored)) return {};
  if (!(Number(stored.v) > FORMAT)) return stored.value ?? {};
  const message = `The queue's record "${key}" was written by a newer release of Hookpost. Upgrade this one.`;
  throw new HookpostError('QUEUE_INCOMPATIBLE', message);
}
