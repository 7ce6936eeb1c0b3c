import { type FieldError, TOO_LARGE } from '../../messages/fields.js';
import type { Entry } from '../../messages/values.js';
import { call } from './call.js';
import { refused, SendError, type SendErrorCode } from './error.js';
import type { Upload } from './files.js';
import type { ClientOptions } from './options.js';
import { ACCEPT } from './proof/sending.js';

interface Reply {
  id?: string;
  error: string;
  errors?: FieldError[];
}

const CODES: Record<number, SendErrorCode> = { 413: 'INVALID', 422: 'INVALID', 429: 'THROTTLED' };

/** No proxy refuses a smaller body. */
const ALWAYS_FITS = 8000;

export function toRelay({ endpoint = '', getToken }: ClientOptions) {
  const relay = endpoint.replace(/\/$/, '');

  /**
   * A refusal without CORS headers looks like no answer: that of a page which may not post the type, and a
   * proxy's of a body that is too large. Any page may ask `/origin`.
   */
  async function explain(error: SendError, type: string, bytes: number): Promise<never> {
    const reply = await fetch(`${relay}/origin?type=${type}`, { signal: AbortSignal.timeout(2000) }).catch(
      () => {},
    );
    if (reply?.ok && error.cause instanceof TypeError && bytes > ALWAYS_FITS) error.errors = [TOO_LARGE];
    throw reply?.status === 403 ? refused(await reply.text()) : error;
  }

  return async (type: string, entries: Entry[], key: string, upload?: Upload): Promise<string> => {
    const form = new URLSearchParams(
      entries.flatMap(([name, value]) =>
        [value].flat().map((item) => [name, typeof item === 'object' ? JSON.stringify(item) : `${item}`]),
      ),
    );
    const token = await getToken?.();
    const [{ id, error: message, errors = [] }, { status, headers }] = await call<Reply>(
      `${relay}/f/${type}`,
      form,
      { accept: ACCEPT, 'idempotency-key': key, authorization: token && `Bearer ${token}` },
      upload?.post,
    ).catch((error) => explain(error, type, `${form}`.length + (upload?.bytes ?? 0)));
    if (id) return id;
    const code = CODES[status] ?? 'REFUSED';
    throw new SendError(code, { message, errors, retryAfter: Number(headers.get('retry-after')) });
  };
}
