import { Hono } from 'hono';
import { type Config, spoolFolder } from '../../config/config.js';
import type { Monitored } from '../../operations/status/monitor.js';
import type { Queue } from '../../queue/queue.js';
import { recordsOf } from '../../records/records.js';
import { safeReason } from '../../support/errors.js';
import { type Log, logFrom } from '../../support/log.js';
import { tidyPath } from '../../support/server/request-path.js';
import { removeLeftovers } from '../../support/spool.js';
import { browserScript } from '../browser-script.js';
import { eventsRoute } from '../sources/route.js';
import { errorJson } from './error-json.js';
import { filesRoute } from './files.js';
import { originCheck } from './guards/origins.js';
import { hookRoute } from './hook.js';
import { Intake } from './intake.js';
import { healthRoute, metricsRoute } from './monitoring.js';
import { thanksPage } from './pages/pages.js';
import { refuse } from './refusal.js';
import { RefusalCounter } from './refusal-counter.js';

export interface RelayOptions {
  config: Config;
  queue: Queue;
  /** The postman of this process, for `/healthz` and `/metrics` to report on. */
  postman?: Monitored;
  /** The path under which the relay is mounted, such as `/forms`. Requests may have it or not. */
  basePath?: string;
  log?: Log;
}

export interface Relay {
  /** `ip` is the address of the socket's other end. Without an address there is no rate limit. */
  fetch(request: Request, client?: { ip?: string }): Promise<Response>;
  /** Saves the latest counts of refusals. Call it before closing the queue. */
  close(): Promise<void>;
}

type Client = { Bindings: { ip?: string } };

export function createRelay({ config, queue, postman, basePath = '', log: given }: RelayOptions): Relay {
  const log = logFrom(given, config.env.logLevel);
  const base = basePath.replace(/^\/*/, '/').replace(/\/+$/, '');
  const refusals = new RefusalCounter(config, recordsOf(queue.store), log);
  const intake = new Intake(config, queue.store, refusals, base, log);
  const hook = hookRoute(config, queue.store, refusals);
  const events = eventsRoute(config, queue.store, refusals);
  const file = filesRoute(config, queue.store, log);
  const metrics = metricsRoute(config, queue.store, postman, refusals);
  let script: string | undefined;
  void removeLeftovers(spoolFolder(config));

  const forms = new Hono<Client>()
    .post('/f/:type', (c) => intake.post(c.req.raw, c.req.param('type'), c.env.ip))
    .options('/f/:type', (c) => intake.preflight(c.req.raw, c.req.param('type')))
    .all('/f/:type', (c) => intake.otherMethod(c.req.raw, c.req.param('type')));

  const routes = new Hono<Client>()
    .route('/', forms)
    // Where @formspree/react posts when it is given a project.
    .route('/p/:project', forms)
    .all('/hook/:type/:token{.+}', (c) => hook(c.req.raw, c.req.param('type'), c.req.param('token')))
    .all('/hook/:type', (c) => hook(c.req.raw, c.req.param('type'), ''))
    .all('/in/:type', (c) => events(c.req.raw, c.req.param('type')))
    .get('/files/:token', (c) => file(c.req.param('token')))
    .get('/thanks', (c) => thanksPage(c.req.raw, config))
    .get('/origin', (c) => originCheck(c.req.raw, config))
    .get('/healthz', healthRoute(config, queue.store, postman))
    .get('/metrics', (c) => metrics(c.req.raw))
    .get('/hookpost.js', (c) => {
      script ??= browserScript(config);
      return c.body(script, 200, {
        'content-type': 'text/javascript; charset=utf-8',
        'cache-control': 'public, max-age=300',
        'access-control-allow-origin': '*',
      });
    });

  const app = new Hono({ getPath: tidyPath });
  const publicPath = config.relay.url ? new URL(config.relay.url).pathname : '/';
  for (const path of new Set(['/', base || '/', publicPath])) app.route(path, routes);
  app.notFound(() => errorJson(refuse(404, 'NOT_FOUND', 'There is nothing here. Forms post to /f/TYPE.')));
  app.onError((error) => {
    log.error({ reason: safeReason(error) }, 'A request failed');
    return errorJson(refuse(500, 'INTERNAL', 'The request failed.'));
  });
  return {
    fetch: async (request, client) => app.fetch(request, { ip: client?.ip }),
    close: () => refusals.close(),
  };
}
