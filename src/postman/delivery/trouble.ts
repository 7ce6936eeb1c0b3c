// What a post that went wrong says about its destination.
import type { Config } from '../../config/config.js';
import type { Outcome } from '../../destinations/outcome.js';
import type { Trouble } from '../../queue/destination-state.js';
import { backoff, LONGEST_BACKOFF } from '../../support/units/duration.js';

/** Faults in a row, each on other messages, after which they are taken for the destination's. */
export const STREAK = 3;

interface Fault {
  url: string;
  ids: string[];
  outcome: Outcome;
  now: number;
}

type Retry = Config['postman']['retry'];

/** A destination's trouble after a post that was held or unavailable; undefined when it is no news. */
export function worsen(known: Trouble | undefined, fault: Fault, retry: Retry): Trouble | undefined {
  const { url, outcome, now } = fault;
  const reason = outcome.reason ?? outcome.result;
  const trouble = known?.url === url ? known : { url, held: false, since: now, reason, failures: 0, ids: [] };
  const since = Math.min(trouble.since, now);
  if (outcome.result === 'held' || trouble.held) return hold({ ...trouble, since }, fault, retry);

  // One message that always gets a 500 says nothing about the destination.
  if (fault.ids.some((id) => trouble.ids.includes(id))) return undefined;
  const failures = trouble.failures + 1;
  if (failures < STREAK)
    return { ...trouble, since, reason, failures, ids: [...trouble.ids, ...fault.ids.slice(0, 1)] };
  // Probes stay close enough together for each message to be tried, and given up, in about its time.
  const wait = backoff(failures - STREAK + 1, retry.first, Math.min(LONGEST_BACKOFF, retry.giveUpAfter / 4));
  return { ...trouble, since, reason, failures, ids: [], probeAt: now + wait, triedAt: now };
}

function hold(trouble: Trouble, { ids, outcome, now }: Fault, retry: Retry): Trouble {
  const failures = trouble.held ? trouble.failures + 1 : 1;
  const triedAlone = new Set([...(trouble.held ? trouble.ids : []), ...(ids.length === 1 ? ids : [])]);
  return {
    ...trouble,
    held: true,
    reason: outcome.result === 'held' ? (outcome.reason ?? outcome.result) : trouble.reason,
    failures,
    ids: [...triedAlone].slice(0, STREAK),
    probeAt: now + backoff(failures, retry.first),
    triedAt: now,
  };
}
