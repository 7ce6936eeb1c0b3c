// JSON replies, as the relay and the API give them.
import { type ErrorCode, HookpostError } from '../errors.js';
import { stringifyExact } from '../text/exact-json.js';

export type HeaderValues = Record<string, string>;

export function json(status: number, body: object, headers: HeaderValues = {}): Response {
  return new Response(stringifyExact(body), {
    status,
    headers: { 'content-type': 'application/json', ...headers },
  });
}

/** `error` is for the developer. `message` and `errors` may be shown to people. */
interface Failure {
  error: string;
  message: string;
  errors: { code: string; message: string }[];
}

export function failureJson(status: number, failure: Failure, headers?: HeaderValues): Response {
  return json(status, { ok: false, success: false, ...failure }, headers);
}

const STATUSES: Partial<Record<ErrorCode, 400 | 403 | 404 | 409>> = {
  INVALID_ARGUMENT: 400,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  QUEUE_INCOMPATIBLE: 409,
};

/** For what an operation has thrown. */
export function statusFor(error: unknown) {
  return error instanceof HookpostError ? (STATUSES[error.code] ?? 503) : 500;
}
