import { messageOf, safeReason } from '../errors.js';
import { loginOf } from '../url.js';
import { dispatcherFor, isAboutProxy, loadHttpClient, type Network } from './network.js';

export interface PostRequest {
  /** By default, POST. */
  method?: string;
  body?: string | Buffer;
  /** With names in lower case. The content type is JSON unless one is given. */
  headers?: Record<string, string>;
  /** For the whole exchange, the reply's body included. */
  timeout: number;
  network: Network;
  /** How much of the reply is read. By default 64 KiB, which holds one that quotes the post. */
  replyLimit?: number;
}

export interface Reply {
  status: number;
  retryAfter: string | undefined;
  /** Up to the `replyLimit`. */
  body: string;
  /** False when the connection broke or timed out before the body's end. */
  whole: boolean;
}

/** The other side may or may not have acted on the request. */
export interface NoReply {
  status: undefined;
  reason: string;
}

const REPLY_LIMIT = 64 * 1024;

/** One request. Follows no redirect and never throws. */
export async function post(url: string, options: PostRequest): Promise<Reply | NoReply> {
  const { request } = await loadHttpClient();
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), options.timeout);
  // undici holds an abort back while it is still connecting.
  const late = new Promise<never>((_, reject) => deadline.signal.addEventListener('abort', reject));
  try {
    const dispatcher = await dispatcherFor(options.network);
    const reply = await Promise.race([
      late,
      request(url, {
        method: options.method ?? 'POST',
        body: options.body,
        headers: {
          'content-type': 'application/json',
          'user-agent': 'hookpost',
          ...loginHeader(new URL(url)),
          ...options.headers,
        },
        signal: deadline.signal,
        dispatcher,
      }),
    ]);
    const retryAfter = [reply.headers['retry-after']].flat()[0];
    return { status: reply.statusCode, retryAfter, ...(await readStart(reply.body, options.replyLimit)) };
  } catch (error) {
    const reason = deadline.signal.aborted ? 'timeout' : `network error (${causeOf(error, options.network)})`;
    return { status: undefined, reason };
  } finally {
    clearTimeout(timer);
  }
}

/** undici's own code for a proxy's refusal says only that the request was aborted. */
function causeOf(error: unknown, { proxy }: Network): string {
  const [, status] = /^Proxy response \((\d+)\)/.exec(messageOf(error)) ?? [];
  if (status) return `the proxy answered HTTP ${status}`;
  return safeReason(error) + (isAboutProxy(error, proxy) ? ' at the proxy' : '');
}

/** The value of an `Authorization` header. */
export function basicAuth(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** For the user and password in a URL. */
export function loginHeader(url: URL): Record<string, string> {
  const login = loginOf(url);
  return login ? { authorization: basicAuth(login.user, login.password) } : {};
}

async function readStart(
  stream: AsyncIterable<Buffer>,
  limit = REPLY_LIMIT,
): Promise<Pick<Reply, 'body' | 'whole'>> {
  const chunks: Buffer[] = [];
  let size = 0;
  let whole = true;
  try {
    for await (const chunk of stream) {
      chunks.push(chunk);
      size += chunk.length;
      if (size >= limit) break;
    }
  } catch {
    whole = false;
  }
  return { body: Buffer.concat(chunks).toString('utf8', 0, limit), whole };
}

/** Milliseconds to wait, from a `Retry-After` of seconds or of a date. */
export function parseRetryAfter(header: string | undefined, now: number): number | undefined {
  if (!header?.trim()) return undefined;
  const ms = Number.isNaN(Number(header)) ? Date.parse(header) - now : Number(header) * 1000;
  return Number.isNaN(ms) ? undefined : Math.max(Math.ceil(ms), 0);
}
