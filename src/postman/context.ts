import type { Dispatcher } from 'undici';
import type { Config } from '../config/config.js';
import type { PostmanEvent } from '../operations/monitor.js';
import type { Store } from '../queue/store.js';
import type { Clock } from '../support/clock.js';
import { MINUTE } from '../support/duration.js';
import type { Log } from '../support/log.js';

/** Firestore bills each write, so the last run is noted this seldom there. */
export function heartbeatOf(config: Config): number {
  return config.env.firebaseProjectId ? 5 * MINUTE : 0;
}

/** What every part of one run or one worker is handed. */
export interface Context {
  config: Config;
  store: Store;
  clock: Clock;
  log: Log;
  dispatcher?: Dispatcher;
  /** Aborts when the postman is told to stop. */
  stopping: AbortSignal;
  /** The end of each `Retry-After` by pace key, known here before the queue has it. */
  retryAt: Map<string, number>;
  emit(event: PostmanEvent): void;
}
