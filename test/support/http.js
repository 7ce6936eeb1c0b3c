import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';

/**
 * A loopback server. `answer` returns `{ status, body, headers }`, or 'reset' to drop the connection,
 * or 'hang' to keep it open without a word. With a `certificate`, it speaks HTTPS.
 */
export async function startHttp(answer, certificate) {
  const server = (certificate ? https : http).createServer({ ...certificate }, async (incoming, outgoing) => {
    const at = Date.now();
    const bytes = await incoming.toArray().then(Buffer.concat, () => undefined);
    if (!bytes) return;
    const url = new URL(incoming.url, origin);
    const { method, headers } = incoming;
    const reply = await answer({ method, url, headers, bytes, raw: bytes.toString(), at, outgoing });
    if (reply === 'reset') return incoming.socket.resetAndDestroy();
    if (reply === 'hang') return;
    const { status = 200, body = '' } = reply;
    const isJson = typeof body === 'object' && !Buffer.isBuffer(body);
    outgoing.writeHead(status, { ...(isJson && { 'content-type': 'application/json' }), ...reply.headers });
    outgoing.end(isJson ? JSON.stringify(body) : body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `${certificate ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
  return {
    origin,
    close() {
      server.closeAllConnections();
      return new Promise((closed) => server.close(closed));
    },
  };
}
