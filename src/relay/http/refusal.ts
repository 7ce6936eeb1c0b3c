import type { FieldError } from '../../messages/fields.js';
import { describeErrors } from '../../messages/schema.js';

/** A request that the relay does not take. Thrown anywhere, and turned into a reply in one place. */
export class Refusal extends Error {
  readonly status: number;
  readonly errors: FieldError[];
  readonly headers: Record<string, string>;

  constructor(status: number, errors: FieldError[], headers: Record<string, string> = {}) {
    super(describeErrors(errors));
    this.status = status;
    this.errors = errors;
    this.headers = headers;
  }
}

export function refuse(
  status: number,
  code: string,
  message: string,
  headers?: Record<string, string>,
): Refusal {
  return new Refusal(status, [{ code, message }], headers);
}

export function tooSoon(waitMs: number): Refusal {
  const seconds = Math.max(Math.ceil(waitMs / 1000), 1);
  return refuse(429, 'RATE_LIMITED', `Too many messages. Please wait ${seconds} s and send it again.`, {
    'retry-after': String(seconds),
  });
}
