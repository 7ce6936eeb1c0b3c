import { EventEmitter, on } from 'node:events';
import { Hono, type MiddlewareHandler } from 'hono';
import { streamSSE } from 'hono/streaming';
import type { Config } from '../../config/config.js';
import type { Inbox } from '../../inbox/inbox.js';
import type { PostmanEvent } from '../../operations/status/monitor.js';
import { browserScript } from '../../relay/browser-script.js';
import type { Relay } from '../../relay/http/relay.js';
import { refuseForeignHost } from '../listen.js';
import { devPage } from './page.js';
import { previewOf, type Shown } from './preview.js';
import { atAddress, withoutCaptchas } from './settings.js';

const SHOWN_AT_MOST = 50;

/** For the routes that show messages. A form may still post through a tunnel. */
const localOnly: MiddlewareHandler = async (c, next) => refuseForeignHost(c.req.raw) ?? next();

/** The example page, the live preview and the inbox, in front of the relay. */
export function createSite(config: Config, relay: Relay, inbox: Inbox) {
  const posts: Shown[] = [];
  const feed = new EventEmitter().setMaxListeners(0);

  const app = new Hono<{ Bindings: { ip?: string } }>()
    .get('/', localOnly, (c) => c.html(devPage(config, posts), 200, { 'cache-control': 'no-store' }))
    .all('/inbox/*', localOnly, (c) => inbox.fetch(c.req.raw))
    // The page's own script. On the emulators, it sends files to this server.
    .get('/dev.js', (c) =>
      c.body(browserScript(atAddress(withoutCaptchas(config), new URL(c.req.url).origin)), 200, {
        'content-type': 'text/javascript',
      }),
    )
    .get('/favicon.ico', (c) => c.body(null, 204))
    .get('/preview', localOnly, (c) =>
      streamSSE(c, async (stream) => {
        const changes = on(feed, 'change');
        stream.onAbort(() => void changes.return?.());
        const send = async () => stream.writeSSE({ data: String(await previewOf(config, posts)) });
        await send();
        for await (const _ of changes) await send();
      }),
    )
    .all('*', (c) => relay.fetch(c.req.raw, c.env));

  return {
    fetch: (request: Request, ip: string | undefined) => app.fetch(request, { ip }),
    observe(event: PostmanEvent): void {
      if (event.type !== 'post') return;
      posts.unshift({ ...event, at: Date.now() });
      posts.splice(SHOWN_AT_MOST);
      feed.emit('change');
    },
  };
}
