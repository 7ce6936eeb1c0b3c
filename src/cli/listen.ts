import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { codeOf, HookpostError } from '../support/errors.js';
import { HOUR } from '../support/units/duration.js';
import { httpOrigin } from '../support/url.js';

export const LOOPBACK = '127.0.0.1';

export interface Listening {
  url: string;
  /** From then on it is the relay that cuts off a request, once it makes no progress. */
  allowUploads(): void;
  /** Lets the requests in flight finish, for `graceMs` at most. */
  close(graceMs: number): Promise<void>;
}

type Handler = (request: Request, ip: string | undefined) => Response | Promise<Response>;

export async function listen(handle: Handler, port: number, host: string | undefined): Promise<Listening> {
  const server = createServer(
    // Node's own limits would let a slow caller keep a socket for five minutes.
    { headersTimeout: 10_000, requestTimeout: 25_000, connectionsCheckingInterval: 1000 },
    getRequestListener((request, { incoming }) => handle(request, incoming.socket.remoteAddress)),
  );
  await new Promise<void>((resolve, reject) =>
    server.once('error', reject).listen(port, host, resolve),
  ).catch((error) => {
    const cause = codeOf(error) === 'EADDRINUSE' ? 'another program uses that port' : codeOf(error);
    const message = `Cannot listen on ${host ?? ''}:${port}: ${cause}. Set PORT or HOST to something else, or give --port.`;
    throw new HookpostError('INVALID_SETTINGS', message, { cause: error });
  });
  return {
    url: httpOrigin(host ?? 'localhost', (server.address() as AddressInfo).port),
    allowUploads() {
      server.requestTimeout = 6 * HOUR;
    },
    async close(graceMs) {
      const idle = setInterval(() => server.closeIdleConnections(), 50);
      const grace = setTimeout(() => server.closeAllConnections(), graceMs);
      await new Promise((closed) => server.close(closed));
      clearInterval(idle);
      clearTimeout(grace);
    },
  };
}

/** Takes any free port when this one is in use, unless it was asked for. */
export function listenPreferring(
  handle: Handler,
  { port, insists }: { port: number; insists: boolean },
  host: string,
): Promise<Listening> {
  return listen(handle, port, host).catch((error) => {
    if (insists || codeOf(error.cause) !== 'EADDRINUSE') throw error;
    return listen(handle, 0, host);
  });
}

/** For a server on the loopback. Any site can point a name of its own at that, and would count as the server's page. */
export function refuseForeignHost(request: Request): Response | undefined {
  const hosts = [request.headers.get('host') ?? '', new URL(request.url).host];
  if (hosts.every((host) => /^(127\.0\.0\.1|\[::1\]|([\w-]+\.)*localhost)(:\d+)?$/i.test(host)))
    return undefined;
  return new Response('This server answers only as localhost or 127.0.0.1.', { status: 403 });
}
