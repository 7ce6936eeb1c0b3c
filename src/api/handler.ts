// From a request to its route's answer: the key, the member's role, and each failure as JSON.
import { Hono } from 'hono';
import { FileLinks } from '../access/file-links.js';
import { Keys } from '../access/keys.js';
import { demand } from '../access/viewer.js';
import type { Config } from '../config/config.js';
import type { Store } from '../queue/store.js';
import { recordsOf } from '../records/records.js';
import { HookpostError, safeReason } from '../support/errors.js';
import type { Log } from '../support/log.js';
import { bearerOf } from '../support/server/bearer.js';
import { clientAddress, networkOf } from '../support/server/client-address.js';
import { failureJson, type HeaderValues, json, statusFor } from '../support/server/replies.js';
import { tidyPath } from '../support/server/request-path.js';
import { SECOND } from '../support/units/duration.js';
import { inputOf } from './input.js';
import { openApi } from './openapi.js';
import { ROUTES, type Route } from './routes.js';

const OPENAPI_PATH = '/api/openapi.json';
const ROUTE_PATHS = [...new Set(ROUTES.map(({ path }) => path))];
const PATHS = [OPENAPI_PATH, ...ROUTE_PATHS];

export function createApiHandler(config: Config, store: Store, log: Log) {
  const keys = new Keys(config);
  const links = new FileLinks(config, recordsOf(store));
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
    .get(OPENAPI_PATH, () => {
      description ??= openApi(config);
      return json(200, description);
    });
  for (const route of ROUTES)
    app.on(route.method, route.path, (c) => call(route, c.req.raw, c.req.param('id'), c.env.ip));
  for (const path of ROUTE_PATHS) app.all(path, () => otherMethod(path));
  app.notFound(() => failed(404, 'NOT_FOUND', `There is nothing here. ${OPENAPI_PATH} lists the routes.`));
  app.onError((error) => {
    const status = statusFor(error);
    if (error instanceof HookpostError && status < 500) return failed(status, error.code, error.message);
    log.error({ reason: safeReason(error) }, 'A request to the API failed');
    const code = status === 503 ? 'UNAVAILABLE' : 'INTERNAL';
    return failed(status, code, "Try again in a moment. The server's log has the cause.");
  });

  return {
    paths: PATHS,
    fetch: async (request: Request, ip: string | undefined) => app.fetch(request, { ip }),
  };
}

const patternOf = (path: string) => path.replaceAll('.', '\\.').replace(':id', '[^/]+');
const ENDS_IN_A_PATH = new RegExp(`(${PATHS.map(patternOf).join('|')})$`);

/** From the API's own `/api` on. The path before it may have that word too. */
function pathInApi(request: Request): string {
  return ENDS_IN_A_PATH.exec(tidyPath(request))?.[0] ?? '/';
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
