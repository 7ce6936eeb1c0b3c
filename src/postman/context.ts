import type { Config } from '../config/config.js';
import type { PostmanEvent } from '../operations/status/monitor.js';
import type { Store } from '../queue/store.js';
import type { Records } from '../records/records.js';
import type { Clock } from '../support/async/clock.js';
import type { Network } from '../support/client/network.js';
import type { Log } from '../support/log.js';
import type { SetAsideList } from './routing/set-aside.js';

/** What every part of one run or one worker is handed. */
export interface Context {
  config: Config;
  /** Names which type goes where under these settings. */
  plan: string;
  store: Store;
  records: Records;
  setAside: SetAsideList;
  clock: Clock;
  log: Log;
  network: Network;
  /** Aborts when the postman is told to stop. */
  stopping: AbortSignal;
  /** Whether its runs count as those of a real postman. */
  notesRuns: boolean;
  emit(event: PostmanEvent): void;
}
