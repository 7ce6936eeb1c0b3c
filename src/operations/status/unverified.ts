// The count of messages that were taken although their captcha could not be checked.
import { changeShared } from '../../queue/change.js';
import type { SharedStore } from '../../queue/store.js';
import { plural } from '../../support/text/text.js';
import { DAY, HOUR } from '../../support/units/duration.js';
import { ageOf, iso } from '../messages/view.js';

const KEY = 'unverified';
const KEPT_FOR = 7 * DAY;

export const UNVERIFIED_CURE =
  'Unverified messages are delivered, and say so. An outage of the captcha provider ends by itself. For a secret, correct relay.captcha.secret and restart the relay. For the rules, run "hookpost generate" and deploy.';

interface Tally {
  count?: number;
  lastAt?: number;
  reason?: string;
  told?: { at: number; reason: string };
}

export interface UnverifiedStatus {
  count: number;
  lastAt: string;
  /** Of the last one. */
  reason: string;
}

/** Resolves to whether the owner is to be told: once a day, or after an hour when the reason is another. */
export async function countUnverified(
  shared: SharedStore,
  more: number,
  reason: string,
  now: number,
): Promise<boolean> {
  let isNews = false;
  await changeShared<Tally>(shared, KEY, ({ count = 0, told } = {}) => {
    isNews = !told || Math.abs(now - told.at) >= (told.reason === reason ? DAY : HOUR);
    const value = { count: count + more, lastAt: now, reason, told: isNews ? { at: now, reason } : told };
    return { value, dueAt: now + KEPT_FOR };
  });
  return isNews;
}

export async function readUnverified(
  shared: SharedStore,
  now: number,
): Promise<UnverifiedStatus | undefined> {
  const { count = 0, lastAt = 0, reason = '' } = (await shared.get<Tally>(KEY))?.value ?? {};
  return Math.abs(now - lastAt) < KEPT_FOR ? { count, lastAt: iso(lastAt), reason } : undefined;
}

export function explainUnverified({ count, lastAt, reason }: UnverifiedStatus, now = Date.now()): string {
  return `${plural(count, 'message')}, the last ${ageOf(lastAt, now)} ago: ${reason}`;
}
