// Whom a request is from, also from behind a proxy.
import { isIPv6 } from 'node:net';

/** Each trusted proxy appends the address it saw, so anything further left is the caller's own word. */
export function clientAddress(
  request: Request,
  peer: string | undefined,
  trustProxy: number,
): string | undefined {
  const hops =
    (trustProxy ? request.headers.get('x-forwarded-for') : null)?.split(',').map((hop) => hop.trim()) ?? [];
  const address = (hops.at(-trustProxy) ?? hops[0]) || peer;
  return address
    ?.slice(0, 64)
    .replace(/^\[(.*)\](:\d+)?$/, '$1')
    .replace(/^(?:::ffff:)?([\d.]+)(:\d+)?$/i, '$1')
    .replace(/%.*/, '');
}

/** One IPv6 customer has a whole /64 to pick addresses from. */
export function networkOf(address: string): string {
  if (!isIPv6(address)) return address;
  const [head = [], tail = []] = new URL(`http://[${address}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((half) => half.split(':').filter(Boolean));
  return [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail].slice(0, 4).join(':');
}
