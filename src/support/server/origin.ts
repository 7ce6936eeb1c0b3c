// The address under which a request was made, also from behind a proxy.

interface Proxies {
  trustProxy: number;
}

export function forwarded(request: Request, { trustProxy }: Proxies, what: string): string | undefined {
  return trustProxy ? request.headers.get(`x-forwarded-${what}`)?.split(',')[0]?.trim() : undefined;
}

/** The server's own address, as far as the request shows it. */
export function ownOrigin(request: Request, proxies: Proxies): string {
  const url = new URL(request.url);
  const scheme = forwarded(request, proxies, 'proto') ?? url.protocol.slice(0, -1);
  return originOf(`${scheme}://${forwarded(request, proxies, 'host') ?? url.host}`) ?? url.origin;
}

/** Undefined for all but a web address. */
export function originOf(url: string | null | undefined): string | undefined {
  return url && /^https?:/.test(url) && URL.canParse(url) ? new URL(url).origin : undefined;
}

export function isOwnOrigin(origin: string, request: Request, relay: Proxies & { url?: string }): boolean {
  // Behind a proxy that ends TLS, the server cannot tell that its own scheme is https.
  const own = ownOrigin(request, relay);
  return [own, own.replace(/^http:/, 'https:'), originOf(relay.url)].includes(origin);
}
