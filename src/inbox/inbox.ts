import { Hono } from 'hono';
import { secureHeaders } from 'hono/secure-headers';
import { LinkRequests } from '../access/link-requests.js';
import { SignIns } from '../access/sign-ins.js';
import type { Config } from '../config/config.js';
import { FILE_POLICY } from '../operations/messages/download.js';
import { keepIndex } from '../operations/messages/indexing.js';
import type { Monitored } from '../operations/status/monitor.js';
import type { Queue } from '../queue/queue.js';
import { recordsOf } from '../records/records.js';
import { Unfinished } from '../support/async/unfinished.js';
import { HookpostError, safeReason } from '../support/errors.js';
import { type Log, logFrom } from '../support/log.js';
import { statusFor } from '../support/server/replies.js';
import { tidyPath } from '../support/server/request-path.js';
import { SCRIPT } from './assets/script.js';
import { STYLE_HASH } from './assets/style.js';
import type { InboxEnv } from './context.js';
import { draftForm } from './pages/notes.js';
import { problemPage } from './pages/problems.js';
import { signedOutPage } from './pages/sign-in.js';
import { accessRoutes } from './routes/access.js';
import { actionRoutes } from './routes/actions.js';
import { noteRoutes } from './routes/notes.js';
import { readingRoutes } from './routes/reading.js';
import { signInRoutes } from './routes/sign-in.js';

export interface InboxOptions {
  config: Config;
  queue: Queue;
  /** The postman of this process, for the overview to report on. */
  postman?: Pick<Monitored, 'problem'>;
  log?: Log;
}

export interface Inbox {
  // Without `object`, TypeScript would refuse it to a server that passes a second argument of its own.
  /** Serves `/inbox` and all below it, under whatever path that is mounted. `ip` is as for the relay. */
  fetch(request: Request, client?: object & { ip?: string }): Promise<Response>;
  /** A link that signs one browser in, within ten minutes. `url` is the public address that `/inbox` follows. */
  signInLink(url: string): Promise<string>;
  /** Ends the work that goes on beside the requests. Call it before closing the queue. */
  close(): Promise<void>;
  /** @internal */
  routes: { method: string; path: string }[];
}

const HEADERS = secureHeaders({
  contentSecurityPolicy: {
    defaultSrc: ["'none'"],
    styleSrc: [`'${STYLE_HASH}'`],
    scriptSrc: ["'self'"],
    connectSrc: ["'self'"],
    imgSrc: ["'self'", 'data:'],
    formAction: ["'self'"],
    baseUri: ["'none'"],
    frameAncestors: ["'none'"],
  },
  // Under `no-referrer`, the pages' own forms would come with `Origin: null`.
  referrerPolicy: 'same-origin',
  xFrameOptions: 'DENY',
  // That would bind the owner's whole site.
  strictTransportSecurity: false,
});

export function createInbox({ config, queue, postman, log: given }: InboxOptions): Inbox {
  const { store } = queue;
  const log = logFrom(given, config.env.logLevel);
  const signIns = new SignIns(config, recordsOf(store));
  const requests = new LinkRequests(config, recordsOf(store), log);
  const indexing = keepIndex(store);
  // With the key at hand before the first request, not even that one costs a read if it is forged.
  signIns.key().catch(() => {});

  const unfinished = new Unfinished();
  const logFailure = (error: unknown) =>
    log.error({ reason: safeReason(error) }, 'A request to the inbox failed');
  const inBackground = (work: Promise<void>) => void unfinished.add(work.catch(logFailure));

  const app = new Hono<InboxEnv>({ getPath: pathInInbox })
    .use('/inbox/files/*', async (c, next) => {
      await next();
      if (c.res.ok) c.header('content-security-policy', FILE_POLICY);
    })
    .use(HEADERS, async (c, next) => {
      await next();
      c.header('cache-control', 'no-store');
      c.header('x-robots-tag', 'noindex');
    })
    .get('/inbox/script.js', (c) => c.body(SCRIPT, 200, { 'content-type': 'text/javascript; charset=utf-8' }))
    .route('/inbox', signInRoutes({ config, signIns, requests, inBackground }))
    .route('/inbox', accessRoutes(config, signIns))
    .route('/inbox', readingRoutes({ config, store, postman }))
    .route('/inbox', actionRoutes(config, store))
    .route('/inbox', noteRoutes(config, store));

  app.notFound((c) =>
    c.var.reader
      ? c.html(problemPage('There is no such page', 'Check the address.', c.var.reader), 404)
      : c.html(signedOutPage(config, ''), 404),
  );
  app.onError((error, c) => {
    const { reader, form } = c.var;
    const known = error instanceof HookpostError ? error : undefined;
    const status = statusFor(error);
    if (status >= 500) logFailure(error);
    const cause = (reader && known?.message) || "Try again in a moment. The server's log has the cause.";
    const title = status === 404 ? 'Not found' : 'That did not work';
    const draft = reader && form?.has('text') ? draftForm(form) : undefined;
    return c.html(problemPage(title, cause, reader, draft), status);
  });

  return {
    fetch: async (request, client) => app.fetch(request, { ip: client?.ip }),
    routes: app.routes,
    signInLink: (url) => signIns.createLink(url),
    async close() {
      await Promise.all([indexing.stop(), unfinished.settled()]);
    },
  };
}

/** From `/inbox` on. */
function pathInInbox(request: Request): string {
  const path = tidyPath(request);
  const start = path.search(/\/inbox(\/|$)/);
  return start < 0 ? '/' : path.slice(start).replace(/^(\/inbox)+(?=\/|$)/, '/inbox');
}
