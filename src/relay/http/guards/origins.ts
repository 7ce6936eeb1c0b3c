import { type Config, originsSetting, relayFor } from '../../../config/config.js';
import { isOwnOrigin, ownOrigin } from '../../../support/server/origin.js';

type Relay = Config['relay'];

/** `https://*.example.com` stands for subdomains at any depth, and not for example.com itself. */
function isMatch(listed: string, origin: string): boolean {
  const [scheme = '', domain] = listed.split('*');
  if (!domain) return listed === origin;
  const subdomain = origin.slice(scheme.length, -domain.length);
  return origin.startsWith(scheme) && origin.endsWith(domain) && /^[\w-][\w.-]*$/.test(subdomain);
}

/** Listed, or the relay's own. "*" makes no site known. */
export function isKnown(origin: string, request: Request, relay: Relay): boolean {
  if (relay.origins.some((listed) => listed !== '*' && isMatch(listed, origin))) return true;
  return isOwnOrigin(origin, request, relay);
}

/** Whether some page on this host may post, whatever its scheme and port. */
export function isAllowedHost(hostname: string, request: Request, relay: Relay): boolean {
  // Anyone can send any `Host`, so that counts only where the settings do not have the relay's address.
  const sites = [...relay.origins, relay.url ?? ownOrigin(request, relay)];
  const hostOf = (site: string) => site.replace(/^\w+:\/\/|(:\d+)?(\/.*)?$/g, '');
  return sites.some((site) => site === '*' || isMatch(hostOf(site), hostname.toLowerCase()));
}

/** Whether a request's page may post and read the reply. A request from no page has no `Origin`. */
export function isAllowed(request: Request, relay: Relay): boolean {
  const origin = request.headers.get('origin');
  return !origin || relay.origins.includes('*') || isKnown(origin, request, relay);
}

/** `GET /origin?type=TYPE`: the one answer that a page which is not allowed can read. */
export function originCheck(request: Request, config: Config): Response {
  const type = config.types.get(new URL(request.url).searchParams.get('type') ?? '');
  const headers = {
    'access-control-allow-origin': '*',
    'cache-control': 'no-store',
    'content-type': 'text/plain; charset=utf-8',
    'x-content-type-options': 'nosniff',
  };
  if (isAllowed(request, relayFor(config, type))) return new Response(null, { status: 204, headers });
  const problem = `${request.headers.get('origin')} is not in ${originsSetting(type)}.`;
  return new Response(problem, { status: 403, headers });
}

export function corsHeaders(origin: string | null): Record<string, string> {
  if (!origin) return {};
  return {
    'access-control-allow-origin': origin,
    'access-control-expose-headers': 'Retry-After',
    vary: 'Origin',
  };
}

export const PREFLIGHT_HEADERS = {
  'access-control-allow-methods': 'POST',
  'access-control-allow-headers':
    'Accept, Authorization, Content-Type, Idempotency-Key, X-Requested-With, Formspree-Client, Formspree-Session-Data',
  'access-control-max-age': '7200',
};
