/**
 * How a post ended. `reason` goes into logs and alerts, so it holds no URL, key or message text.
 *
 * - `accepted`: the destination has the message.
 * - `rate-limited`: nothing goes to the destination for `retryAfterMs`. No attempt is used.
 * - `unavailable`: a passing fault. The message backs off, and fails after `giveUpAfter`.
 * - `held`: the destination is at fault. Its messages wait, and never expire.
 * - `refused`: the message is at fault, and fails.
 */
export interface HandlerOutcome {
  result: 'accepted' | 'rate-limited' | 'unavailable' | 'held' | 'refused';
  reason?: string;
  status?: number;
  retryAfterMs?: number;
  /** Kept with the message's attempts, and never logged. */
  detail?: string;
}

/** What a built-in kind can say besides. `skipped` ends a confirmation that is not sent, which is no fault. */
export interface Outcome extends Omit<HandlerOutcome, 'result'> {
  result: HandlerOutcome['result'] | 'skipped';
  /** With `held`: the reply names a fault that no message could have caused. */
  certain?: boolean;
  /** The destination works, and the trouble is with some of its recipients. */
  ofRecipients?: boolean;
  /** With `ofRecipients`: stands for those who have the message. */
  reached?: string[];
  /** With `unavailable`: it broke off while it carried files. */
  brokeOff?: boolean;
  /** With `accepted`: where the message's further parts belong. */
  thread?: string;
}

export function surelyHeld(reason: string): Outcome {
  return { result: 'held', certain: true, reason };
}
