import { HookpostError } from '../support/errors.js';
import { FORMAT } from './message.js';

/** Both stores keep a shared record's value as this text. */
export function encodeShared(value: unknown): string {
  return JSON.stringify({ v: FORMAT, value });
}

export function decodeShared<Value>(key: string, json: string): Value {
  const { v, value } = JSON.parse(json);
  if (v <= FORMAT) return value;
  const message = `The queue's record "${key}" was written by a newer release of Hookpost. Upgrade this one.`;
  throw new HookpostError('QUEUE_INCOMPATIBLE', message);
}
