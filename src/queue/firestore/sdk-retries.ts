// Google's client retries by itself, and has no setting against it: a query for 44 s, a commit for ten minutes,
// and a listener in silence, up to a minute apart. That hides a used-up quota behind a timeout, lands writes long
// after they were given up, and delays recovery. So two of its internal methods are wrapped. If a later version
// lacks them, a test fails; the wrappers are then never called, and the deadline in `Connection` still holds.
import type { EventEmitter } from 'node:events';
import type { Firestore } from 'firebase-admin/firestore';
import { SECOND } from '../../support/units/duration.js';
import { isOverQuota } from './errors.js';

interface Internals {
  createCallOptions(method: string): object;
  _retry(method: string, tag: string, attempt: () => Promise<unknown>): Promise<unknown>;
}

/** A listener's stream that ends after this long is routine, and the client resumes it at no cost. */
const ROUTINE_AFTER = 10 * SECOND;

/** Makes each call a single try of at most `timeout`, and reports a listener that cannot stay open. */
export function takeOverRetries(
  db: Firestore,
  timeout: number,
  listenerFailed: (error: unknown) => void,
): void {
  const internals = db as unknown as Internals;
  const { createCallOptions } = internals;

  internals.createCallOptions = (method) => ({
    ...createCallOptions.call(db, method),
    ...(method !== 'listen' && { timeout, retry: null, retryRequestOptions: { noResponseRetries: 0 } }),
  });

  internals._retry = async (method, _, attempt) => {
    const stream = (await attempt()) as EventEmitter;
    if (method !== 'listen') return stream;
    const openedAt = performance.now();
    return stream.on('error', (error) => {
      if (isOverQuota(error) || performance.now() - openedAt < ROUTINE_AFTER) listenerFailed(error);
    });
  };
}
