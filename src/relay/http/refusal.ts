import type { FieldError } from '../../messages/fields.js';
import { fileError } from '../../messages/kinds/file.js';
import { describeErrors } from '../../messages/schema.js';
import { FilesFull } from '../../queue/files.js';
import { codeOf, messageOf } from '../../support/errors.js';
import { formatBytes } from '../../support/units/size.js';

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

/** Undefined for an error that is not the request's fault. */
export function refusalOf(error: unknown): Refusal | undefined {
  if (error instanceof Refusal) return error;
  if (error instanceof FilesFull) {
    const { file, maxTotal: maxSize } = error;
    const limit = formatBytes(maxSize);
    const full = fileError(file.field, error.code, file.name, "it does not fit within this site's", limit);
    return new Refusal(422, [
      {
        ...full,
        maxSize,
        message: `${full.message} for files. Please send the message without it, or try later`,
      },
    ]);
  }
  if (codeOf(error) === 'INVALID_MESSAGE') return refuse(413, 'TOO_LARGE', messageOf(error));
  if (codeOf(error) === 'ID_TAKEN')
    return refuse(422, 'IDEMPOTENCY_KEY_REUSED', 'This Idempotency-Key was used for other content.');
}

export function unavailable(): Refusal {
  return refuse(503, 'UNAVAILABLE', 'The message could not be stored. Please try again in a moment.', {
    'retry-after': '5',
  });
}

export function tooSoon(waitMs: number): Refusal {
  const seconds = Math.max(Math.ceil(waitMs / 1000), 1);
  return refuse(429, 'RATE_LIMITED', `Too many messages. Please wait ${seconds} s and send it again.`, {
    'retry-after': String(seconds),
  });
}
