import type { Config } from '../../config/config.js';
import type { Trouble } from '../../queue/destination-state.js';
import { backoff, MINUTE } from '../../support/duration.js';
import type { Outcome } from '../destinations/outcome.js';

/** Passing faults in a row, each on other messages, after which the destination itself backs off. */
const STREAK = 3;

/** A destination's trouble after a post that was held or unavailable; undefined when it is no news. */
export function worsen(
  known: Trouble | undefined,
  post: { url: string; ids: string[]; outcome: Outcome; now: number },
  retry: Config['postman']['retry'],
): Trouble | undefined {
  const { url, outcome, now } = post;
  const reason = outcome.reason ?? outcome.result;
  const trouble = known?.url === url ? known : { url, held: false, since: now, reason, failures: 0, ids: [] };
  if (outcome.result === 'held' || trouble.held) {
    const failures = trouble.held ? trouble.failures + 1 : 1;
    const probeAt = now + backoff(failures, retry.first);
    return {
      ...trouble,
      held: true,
      reason: outcome.result === 'held' ? reason : trouble.reason,
      failures,
      ids: [],
      probeAt,
    };
  }
  // One message that always gets a 500 says nothing about the destination.
  if (post.ids.some((id) => trouble.ids.includes(id))) return undefined;
  const failures = trouble.failures + 1;
  if (failures < STREAK) return { ...trouble, reason, failures, ids: [...trouble.ids, ...post.ids] };
  // Probes stay close enough together for each message to be tried, and given up, in about its time.
  const wait = backoff(failures - STREAK + 1, retry.first, Math.min(15 * MINUTE, retry.giveUpAfter / 4));
  return { ...trouble, reason, failures, ids: [], probeAt: now + wait };
}
