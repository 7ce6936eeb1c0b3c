import type { FieldError } from '../../messages/fields.js';

/**
 * - `INVALID`: see `errors`.
 * - `THROTTLED`: try again after `retryAfter` seconds.
 * - `OFFLINE`, `UNAVAILABLE`: sending the same fields again is safe, and gives one message.
 * - `REFUSED`: the site's setup does not allow this message.
 */
export type SendErrorCode = 'INVALID' | 'THROTTLED' | 'OFFLINE' | 'UNAVAILABLE' | 'REFUSED';

export class SendError extends Error {
  override name = 'SendError';
  declare code: SendErrorCode;
  declare errors: FieldError[];
  declare retryAfter?: number;

  constructor(
    code: SendErrorCode,
    details?: Partial<Pick<SendError, 'message' | 'cause' | 'errors' | 'retryAfter'>>,
  ) {
    super(code);
    Object.assign(this, { code, errors: [] }, details);
  }
}

export function throwIfAny(errors: FieldError[]): void {
  if (errors.length) throw new SendError('INVALID', { errors });
}

/** The message is for the site's owner, in the console. */
export function refused(message: string): SendError {
  return new SendError('REFUSED', { message });
}
