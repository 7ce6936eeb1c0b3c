// Which requests are the inbox's, and which may reach a server that is meant for this machine alone.
import type { Config } from '../config/config.js';

export const LOOPBACK = '127.0.0.1';

/** At the root, or under the path of `relay.url`. `/f/inbox` is a form's. */
export function isForInbox(request: Request, { relay }: Config): boolean {
  if (!request.url.includes('/inbox')) return false;
  const path = `${new URL(request.url).pathname}/`.replace(/\/+/g, '/');
  const mounted = relay.url ? new URL(relay.url).pathname.replace(/\/$/, '') : '';
  const inRelay = path.startsWith(`${mounted}/`) ? path.slice(mounted.length) : path;
  return inRelay.startsWith('/inbox/');
}

/** Any site can point a name of its own at 127.0.0.1, and would then count as this server's own page. */
export function refuseForeignHost(request: Request): Response | undefined {
  const hosts = [request.headers.get('host') ?? '', new URL(request.url).host];
  if (hosts.every((host) => /^(127\.0\.0\.1|\[::1\]|([\w-]+\.)*localhost)(:\d+)?$/i.test(host)))
    return undefined;
  return new Response('This server answers only as localhost or 127.0.0.1.', { status: 403 });
}
