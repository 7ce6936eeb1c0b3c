import type { Config } from '../config/config.js';
import { keepIndex } from '../operations/messages/indexing.js';
import type { Queue } from '../queue/queue.js';
import { type Log, logFrom } from '../support/log.js';
import { createApiHandler } from './handler.js';

export interface ApiOptions {
  config: Config;
  queue: Queue;
  log?: Log;
}

export interface Api {
  /** Serves `/api` and all below it, under whatever path that is mounted. Without `ip`, all callers share one limit. */
  fetch(request: Request, client?: object & { ip?: string }): Promise<Response>;
  /** Ends the work on the search index. Call it before closing the queue. */
  close(): Promise<void>;
}

export function createApi({ config, queue, log }: ApiOptions): Api {
  const handler = createApiHandler(config, queue.store, logFrom(log, config.env.logLevel));
  const indexing = keepIndex(queue.store);
  return { fetch: (request, client) => handler.fetch(request, client?.ip), close: indexing.stop };
}
