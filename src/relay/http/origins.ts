import type { Config } from '../../config/config.js';

/** The relay's own address as the visitor sees it. */
export function ownOrigin(request: Request, { trustProxy }: Config['relay']): string {
  const url = new URL(request.url);
  const forwarded = (name: string) =>
    trustProxy ? request.headers.get(name)?.split(',')[0]?.trim() : undefined;
  const origin = `${forwarded('x-forwarded-proto') ?? url.protocol.slice(0, -1)}://${forwarded('x-forwarded-host') ?? url.host}`;
  return /^https?:/.test(origin) && URL.canParse(origin) ? new URL(origin).origin : url.origin;
}

function isKnown(origin: string, request: Request, relay: Config['relay']): boolean {
  if (relay.origins.includes(origin)) return true;
  // Behind a proxy that ends TLS, the relay cannot tell that its own scheme is https.
  const own = ownOrigin(request, relay);
  return origin === own || origin === own.replace(/^http:/, 'https:');
}

export function mayPost(origin: string, request: Request, relay: Config['relay']): boolean {
  return relay.origins.includes('*') || isKnown(origin, request, relay);
}

/** `_next` as an absolute URL, if it leads to an allowed site. A relative one is relative to the form's page. */
export function allowedNext(next: unknown, request: Request, relay: Config['relay']): string | undefined {
  if (typeof next !== 'string') return undefined;
  const from = request.headers.get('origin');
  const base =
    [request.headers.get('referer'), from].find((url) => url && URL.canParse(url)) ??
    ownOrigin(request, relay);
  if (!URL.canParse(next.trim(), base)) return undefined;
  const { href, origin, protocol } = new URL(next.trim(), base);
  // With "*", only the form's own site will do, or the relay would redirect anywhere.
  const allowed = isKnown(origin, request, relay) || (relay.origins.includes('*') && origin === from);
  return allowed && /^https?:$/.test(protocol) ? href : undefined;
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
