import type { FieldError } from '../../messages/fields.js';
import type { Entry } from '../../messages/values.js';
import { call } from './call.js';
import { SendError } from './error.js';
import type { ClientOptions } from './options.js';

export function toRelay({ endpoint = '', getToken }: ClientOptions) {
  return async (type: string, entries: Entry[], key: string): Promise<string> => {
    const form = new URLSearchParams(
      entries.flatMap(([name, value]) =>
        [value ?? '']
          .flat()
          .map((item) => [name, typeof item === 'object' ? JSON.stringify(item) : `${item}`]),
      ),
    );
    const token = await getToken?.();
    const [{ id, error: message, errors = [] }, { status, headers }] = await call<{
      id?: string;
      error: string;
      errors?: FieldError[];
    }>(`${endpoint.replace(/\/$/, '')}/f/${type}`, form, {
      accept: 'application/json',
      'idempotency-key': key,
      authorization: token && `Bearer ${token}`,
    });
    if (id) return id;
    const code = status === 429 ? 'THROTTLED' : status === 422 || status === 413 ? 'INVALID' : 'REFUSED';
    throw new SendError(code, { message, errors, retryAfter: Number(headers.get('retry-after')) });
  };
}
