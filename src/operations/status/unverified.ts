// The messages that were taken although their captcha could not be checked, for `status`.
import type { Store } from '../../queue/store.js';
import { UNVERIFIED, UNVERIFIED_KEPT_FOR } from '../../records/kinds/unverified.js';
import { recordsOf } from '../../records/records.js';
import { isRecent } from '../../support/async/clock.js';
import { plural } from '../../support/text/text.js';
import { ageOf, iso } from '../messages/view.js';

export const UNVERIFIED_CURE =
  'Unverified messages are delivered, and say so. An outage of the captcha provider ends by itself. For a secret, correct relay.captcha.secret, and reload (SIGHUP) or restart the relay. For the rules, run "hookpost generate" and deploy.';

export interface UnverifiedStatus {
  count: number;
  lastAt: string;
  /** Of the last one. */
  reason: string;
}

export async function readUnverified(store: Store, now: number): Promise<UnverifiedStatus | undefined> {
  const { count, lastAt, reason } = await recordsOf(store).read(UNVERIFIED);
  return isRecent(lastAt, UNVERIFIED_KEPT_FOR, now) ? { count, lastAt: iso(lastAt), reason } : undefined;
}

export function explainUnverified({ count, lastAt, reason }: UnverifiedStatus, now = Date.now()): string {
  return `${plural(count, 'message')}, the last ${ageOf(lastAt, now)} ago: ${reason}`;
}
