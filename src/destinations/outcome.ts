/**
 * How a post ended. `reason` goes into logs and alerts, so it holds no URL, key or message text.
 *
 * - `accepted`: the destination has the message.
 * - `rate-limited`: nothing goes to the destination for `retryAfterMs`. No attempt is used.
 * - `unavailable`: a passing fault. The message backs off, and fails after `giveUpAfter`.
 * - `held`: the destination is at fault. Its messages wait, and never expire.
 * - `refused`: the message is at fault, and fails.
 */
export interface Outcome {
  result: 'accepted' | 'rate-limited' | 'unavailable' | 'held' | 'refused';
  reason?: string;
  status?: number;
  retryAfterMs?: number;
  /** Kept with the message's attempts, and never logged. */
  detail?: string;
  /** @internal With `held`: the reply names a fault that no message could have caused. */
  certain?: boolean;
}
