import type { Config } from '../config/config.js';
import type { PostmanEvent } from '../operations/status/monitor.js';
import type { Pace } from '../queue/destination-state.js';
import type { Store } from '../queue/store.js';
import type { Clock } from '../support/async/clock.js';
import type { Network } from '../support/client/network.js';
import type { Log } from '../support/log.js';

/** What every part of one run or one worker is handed. */
export interface Context {
  config: Config;
  store: Store;
  clock: Clock;
  log: Log;
  network: Network;
  /** Aborts when the postman is told to stop. */
  stopping: AbortSignal;
  /** Each `Retry-After` by pace key, known here before the queue has it. */
  retryAfter: Map<string, Pick<Pace, 'retryAt' | 'askedAt'>>;
  /** Whether its runs count as those of a real postman. */
  notesRuns: boolean;
  emit(event: PostmanEvent): void;
}
