// Which requests are the inbox's or the API's.
import type { Config } from '../config/config.js';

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
