import { Hono } from 'hono';
import { FileLinks } from '../access/file-links.js';
import { Keys } from '../access/keys.js';
import { demand } from '../access/viewer.js';
import type { Config } from '../config/config.js';
import { keepIndex } from '../operations/messages/indexing.js';
import type { Queue } from '../queue/queue.js';
import { recordsOf } from '../records/records.js';
import { HookpostError, safeReason } from '../support/errors.js';
import { type Log, logFrom } from '../support/log.js';
import { bearerOf } from '../support/server/bearer.js';
import { clientAddress, networkOf } from '../support/server/client-address.js';
import { failureJson, type HeaderValues, json, statusFor } from '../support/server/replies.js';
import { tidyPath } from '../support/server/request-path.js';
import { SECOND } from '../support/units/duration.js';
import { inputOf } from './input.js';
import { openApi } from './openapi.js';
import { ROUTES, type Route } from './routes.js';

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

export function createApi({ config, queue, log: given }: ApiOptions): Api {
  const { store } = queue;
  const log = logFrom(given, config.env.logLevel);
  const keys = new Keys(config);
  const links = new FileLinks(config, recordsOf(store));
  const indexing = keepIndex(store);
  let description: object | undefined;

  async function call(route: Route, request: Request, id = '', peer?: string): Promise<Response> {
    const key = bearerOf(request);
    const network = networkOf(clientAddress(request, peer, config.relay.trustProxy) ?? '');
    const { viewer, waitMs } = key === undefined ? {} : keys.check(key, network);
    if (waitMs) return tooManyWrongKeys(waitMs);
    if (!viewer)
      return failed(401, 'UNAUTHORIZED', "Send a member's key, as Authorization: Bearer KEY.", {
        'www-authenticate': 'Bearer',
      });
    if (route.method !== 'get') demand(viewer, 'edit');
    const reply = await route.answer({ config, store, links, viewer, id }, await inputOf(request, route));
    return reply ? json(200, reply) : new Response(null, { status: 204 });
  }

  const app = new Hono<{ Bindings: { ip?: string } }>({ getPath: pathInApi })
    .use(async (c, next) => {
      await next();
      c.header('cache-control', 'no-store');
      c.header('x-content-type-options', 'nosniff');
    })
    .get('/api/openapi.json', () => {
      description ??= openApi(config);
      return json(200, description);
    });
  for (const route of ROUTES)
    app.on(route.method, route.path, (c) => call(route, c.req.raw, c.req.param('id'), c.env.ip));
  for (const path of new Set(ROUTES.map((route) => route.path))) app.all(path, () => otherMethod(path));
  app.notFound(() => failed(404, 'NOT_FOUND', 'There is nothing here. /api/openapi.json lists the routes.'));
  app.onError((error) => {
    const status = statusFor(error);
    if (error instanceof HookpostError && status < 500) return failed(status, error.code, error.message);
    log.error({ reason: safeReason(error) }, 'A request to the API failed');
    const code = status === 503 ? 'UNAVAILABLE' : 'INTERNAL';
    return failed(status, code, "Try again in a moment. The server's log has the cause.");
  });

  return {
    fetch: async (request, client) => app.fetch(request, { ip: client?.ip }),
    close: indexing.stop,
  };
}

/** From the API's own `/api` on. The path before it may have that word too. */
function pathInApi(request: Request): string {
  return /\/api\/(messages(\/[^/]+)?|openapi\.json)$/.exec(tidyPath(request))?.[0] ?? '/';
}

function failed(status: number, code: string, message: string, headers?: HeaderValues): Response {
  return failureJson(status, { error: message, message, errors: [{ code, message }] }, headers);
}

function tooManyWrongKeys(waitMs: number): Response {
  const seconds = String(Math.ceil(waitMs / SECOND));
  return failed(429, 'RATE_LIMITED', `Too many wrong keys. Wait ${seconds} s.`, { 'retry-after': seconds });
}

function otherMethod(path: string): Response {
  const methods = ROUTES.filter((route) => route.path === path).map(({ method }) => method.toUpperCase());
  const allow = methods.join(', ');
  return failed(405, 'METHOD_NOT_ALLOWED', `This address takes ${allow}.`, { allow });
}
