import type { RequestInit } from 'undici';
import type { Environment } from '../../config/environment.js';
import { readUpTo } from '../../support/async/streams.js';
import { dispatcherFor, loadHttpClient } from '../../support/client/network.js';
import { safeReason } from '../../support/errors.js';
import { SECOND } from '../../support/units/duration.js';
import { MAX_BYTES } from '../../support/units/limits.js';
import { isLoopback } from '../../support/url.js';

export interface Answer {
  /** 0 when none came, and then `text` says why. */
  status: number;
  headers: Pick<Headers, 'get'>;
  text: string;
  /** Undefined when the body is larger than a page may be. */
  bytes?: Buffer;
}

export const PATIENCE = 15 * SECOND;

/** One request, as a browser makes it. It follows no redirect unless told to, and never throws. */
export async function request({ proxy }: Environment, url: string, init: RequestInit = {}): Promise<Answer> {
  try {
    const { fetch } = await loadHttpClient();
    const dispatcher = isLoopback(url) ? undefined : await dispatcherFor({ proxy });
    const reply = await fetch(url, {
      redirect: 'manual',
      signal: AbortSignal.timeout(PATIENCE),
      ...init,
      dispatcher,
    });
    const bytes = reply.body ? await readUpTo(reply.body, MAX_BYTES.page) : Buffer.alloc(0);
    return { status: reply.status, headers: reply.headers, text: bytes?.toString() ?? '', bytes };
  } catch (error) {
    const isLate = error instanceof Error && error.name === 'TimeoutError';
    const text = isLate ? 'timeout' : safeReason((error as Error).cause ?? error);
    return { status: 0, headers: new Headers(), text };
  }
}

export function describe({ status, text }: Answer): string {
  return status ? `answers HTTP ${status}` : `gives no answer (${text})`;
}
