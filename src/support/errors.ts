export type ErrorCode =
  | 'INVALID_SETTINGS'
  | 'INVALID_ARGUMENT'
  | 'INVALID_MESSAGE'
  | 'UNKNOWN_TYPE'
  | 'ID_TAKEN'
  | 'NOT_FOUND'
  | 'FORBIDDEN'
  | 'FILES_FULL'
  | 'QUEUE_UNAVAILABLE'
  | 'QUEUE_INCOMPATIBLE'
  | 'SLACK_SECRET_MISSING'
  | 'SLACK_HEADER_INVALID'
  | 'SLACK_REQUEST_STALE'
  | 'SLACK_SIGNATURE_MISMATCH';

/** A failure whose cause is known. The message names it for a person; `code` is stable, for programs. */
export class HookpostError extends Error {
  override readonly name = 'HookpostError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** The user's mistake in a command, an address or a form. */
export function mistake(message: string): HookpostError {
  return new HookpostError('INVALID_ARGUMENT', message);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or library error, which may have none. */
export function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | null | undefined)?.code;
}

/** Says what went wrong without a foreign error's text, which may quote a URL or a message. */
export function safeReason(error: unknown): string {
  if (error instanceof HookpostError) return error.message;
  return String(codeOf(error) ?? (error instanceof Error ? error.name : 'unknown error'));
}
