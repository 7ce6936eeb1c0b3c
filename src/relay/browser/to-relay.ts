import type { FieldError } from '../../messages/fields.js';
import type { Entry } from '../../messages/values.js';
import { call, type Post } from './call.js';
import { refused, SendError, type SendErrorCode } from './error.js';
import type { ClientOptions } from './options.js';

interface Reply {
  id?: string;
  error: string;
  errors?: FieldError[];
}

const CODES: Record<number, SendErrorCode> = { 413: 'INVALID', 422: 'INVALID', 429: 'THROTTLED' };

export function toRelay({ endpoint = '', getToken }: ClientOptions) {
  const relay = endpoint.replace(/\/$/, '');

  /** To a page that is not in `relay.origins`, a refusal looks like no answer. Any page may ask `/origin`. */
  async function explain(error: SendError): Promise<never> {
    const reply = await fetch(`${relay}/origin`, { signal: AbortSignal.timeout(2000) }).catch(() => {});
    throw reply?.status === 403 ? refused(await reply.text()) : error;
  }

  return async (type: string, entries: Entry[], key: string, post?: Post): Promise<string> => {
    const form = new URLSearchParams(
      entries.flatMap(([name, value]) =>
        [value].flat().map((item) => [name, typeof item === 'object' ? JSON.stringify(item) : `${item}`]),
      ),
    );
    const token = await getToken?.();
    const [{ id, error: message, errors = [] }, { status, headers }] = await call<Reply>(
      `${relay}/f/${type}`,
      form,
      { accept: 'application/json', 'idempotency-key': key, authorization: token && `Bearer ${token}` },
      post,
    ).catch(explain);
    if (id) return id;
    const code = CODES[status] ?? 'REFUSED';
    throw new SendError(code, { message, errors, retryAfter: Number(headers.get('retry-after')) });
  };
}
