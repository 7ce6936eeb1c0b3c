// Which requests are the inbox's or the API's, and which may reach a server that is meant for this machine alone.
import type { Config } from '../config/config.js';

export const LOOPBACK = '127.0.0.1';

/** `/f/inbox` is a form's. */
export function isForInbox(request: Request, config: Config): boolean {
  return request.url.includes('/inbox') && pathsOf(request, config).inRelay.startsWith('/inbox/');
}

/** The path of `relay.url` may be `/api` too, and a proxy may have taken that off. */
export function isForApi(request: Request, config: Config, apiPaths: readonly string[]): boolean {
  if (!request.url.includes('/api')) return false;
  return Object.values(pathsOf(request, config)).some((path) =>
    apiPaths.some((each) => path.startsWith(`${each}/`)),
  );
}

/** The request's path with a slash at its end: whole, and without the path of `relay.url`. */
function pathsOf(request: Request, { relay }: Config) {
  const whole = `${new URL(request.url).pathname}/`.replace(/\/+/g, '/');
  const mounted = relay.url ? new URL(relay.url).pathname.replace(/\/$/, '') : '';
  return { whole, inRelay: whole.startsWith(`${mounted}/`) ? whole.slice(mounted.length) : whole };
}

/** Any site can point a name of its own at 127.0.0.1, and would then count as this server's own page. */
export function refuseForeignHost(request: Request): Response | undefined {
  const hosts = [request.headers.get('host') ?? '', new URL(request.url).host];
  if (hosts.every((host) => /^(127\.0\.0\.1|\[::1\]|([\w-]+\.)*localhost)(:\d+)?$/i.test(host)))
    return undefined;
  return new Response('This server answers only as localhost or 127.0.0.1.', { status: 403 });
}
