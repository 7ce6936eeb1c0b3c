// All that `serve` runs under one version of the settings.
import { type Config, hasMembersWithKeys } from '../config/config.js';
import { createInbox } from '../inbox/inbox.js';
import { createPostman } from '../postman/postman.js';
import type { Queue } from '../queue/queue.js';
import { createRelay } from '../relay/http/relay.js';
import { createSlackApp } from '../slack-app/app.js';
import { isOpen } from '../slack-app/authenticate.js';
import { Unfinished } from '../support/async/unfinished.js';
import type { Log } from '../support/log.js';
import { isForApi, isForInbox } from './hosting.js';

/** Throws when the settings lack a URL or a secret. Its postman has yet to be started. */
export async function createServer(config: Config, queue: Queue, log: Log, withPostman: boolean) {
  const own = withPostman ? createPostman({ config, queue, log }) : undefined;
  let isHandingOver = false;
  // A health check must not take a reload for an outage.
  const postman = own && { ...own, problem: () => (isHandingOver ? undefined : own.problem()) };
  const relay = createRelay({ config, queue, postman, log });
  const slackApp = isOpen(config) ? createSlackApp({ config, queue, log }) : undefined;
  // Only its handler, since the inbox keeps the search index up.
  const api = hasMembersWithKeys(config)
    ? (await import('../api/handler.js')).createApiHandler(config, queue.store, log)
    : undefined;
  const inbox = createInbox({ config, queue, postman, log });
  const requests = new Unfinished();

  function route(request: Request, ip: string | undefined): Promise<Response> {
    if (isForInbox(request, config)) return inbox.fetch(request, { ip });
    if (api && isForApi(request, config, api.paths)) return api.fetch(request, ip);
    if (slackApp && new URL(request.url).pathname.startsWith('/slack/')) return slackApp.fetch(request);
    return relay.fetch(request, { ip });
  }

  return {
    postman,
    parts: { postman: Boolean(postman), slackApp: Boolean(slackApp), api: Boolean(api) },
    answer: (request: Request, ip: string | undefined) => requests.add(route(request, ip)),
    /** Stops its postman, and goes on answering. */
    async handOver(): Promise<void> {
      isHandingOver = true;
      await own?.stop();
    },
    /** Resolves once the requests that it has been given are answered. */
    answered: () => requests.settled(),
    close: () => Promise.all([relay.close(), inbox.close(), slackApp?.close()]),
  };
}
