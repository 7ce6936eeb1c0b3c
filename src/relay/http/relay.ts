import { Hono } from 'hono';
import type { Config } from '../../config/config.js';
import type { Monitored } from '../../operations/monitor.js';
import type { Queue } from '../../queue/queue.js';
import { safeReason } from '../../support/errors.js';
import { type Log, logFrom } from '../../support/log.js';
import { browserScript } from '../browser-script.js';
import { Intake } from './intake.js';
import { healthRoute, metricsRoute } from './monitoring.js';
import { refuse } from './refusal.js';
import { errorJson, thanksPage } from './replies.js';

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
}

export function createRelay({ config, queue, postman, basePath = '', log: given }: RelayOptions): Relay {
  const log = logFrom(given, config.env.logLevel);
  const base = basePath.replace(/^\/*/, '/').replace(/\/+$/, '');
  const intake = new Intake(config, queue.store, log, `${base}/thanks`);
  const metrics = metricsRoute(config, queue.store, postman);
  let script: string | undefined;

  const routes = new Hono<{ Bindings: { ip?: string } }>()
    .post('/f/:type', (c) => intake.post(c.req.raw, c.req.param('type'), c.env.ip))
    .options('/f/:type', (c) => intake.preflight(c.req.raw))
    .all('/f/:type', () =>
      errorJson(
        refuse(405, 'METHOD_NOT_ALLOWED', 'Send the form with method="post".', { allow: 'POST, OPTIONS' }),
        {},
      ),
    )
    .get('/thanks', thanksPage)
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

  const app = new Hono({ strict: false }).route('/', routes);
  if (base) app.route(base, routes);
  app.notFound(() =>
    errorJson(refuse(404, 'NOT_FOUND', 'There is nothing here. Forms post to /f/TYPE.'), {}),
  );
  app.onError((error) => {
    log.error({ reason: safeReason(error) }, 'A request failed');
    return errorJson(refuse(500, 'INTERNAL', 'The request failed.'), {});
  });
  return { fetch: async (request, client) => app.fetch(request, { ip: client?.ip }) };
}
