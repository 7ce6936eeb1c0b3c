// That a request from Slack has been seen, so that a replay of it does nothing.
import { randomToken } from '../../support/hash.js';
import type { Records } from '../records.js';

/** `request` is its fingerprint. The same until `expiresAt` is a replay. */
export interface Sighting {
  request: string;
  expiresAt: number;
}

/** True for exactly one of all equal requests, on however many machines. */
export async function isFirst(records: Records, { request, expiresAt }: Sighting): Promise<boolean> {
  const kind = { id: `seen:${request}`, read: String, dueAt: () => expiresAt };
  // A store that reads a write back must be able to tell it from an equal request's.
  return (await records.put(kind, randomToken())) !== undefined;
}
