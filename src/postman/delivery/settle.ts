// What the end of a post makes of one message's delivery.
import type { Config } from '../../config/config.js';
import type { Outcome } from '../../destinations/outcome.js';
import { deliveredAt, lastingPartOf } from '../../queue/deliveries.js';
import type { Delivery } from '../../queue/message.js';
import { excerpt } from '../../support/text/text.js';
import { backoff, MINUTE, SECOND } from '../../support/units/duration.js';
import type { Post } from './compose.js';

/** A message fails when it has been blamed this often for being turned away. */
const STRIKES = 3;
/** Outlasts the usual greylisting, and ends before a message has waited long enough for an alert. */
const WAIT_FOR_AN_ADDRESS = 5 * MINUTE;

export interface Ending {
  post: Post;
  outcome: Outcome;
  now: number;
  retry: Config['postman']['retry'];
  /** After a passing fault. It is one time for the whole post, so that a digest's messages fall due together. */
  retryAt: number;
  /** Time before this does not count towards giving up. */
  reopenedAt: number;
  holdsEnded: number;
  /** The post's messages are taken for the reason that it was turned away. */
  blamed: boolean;
  /** The due time that lets every other waiting message have its turn first. */
  backOfLine: number;
  isProbe: boolean;
}

export function reasonOf({ reason, detail }: Outcome): string | undefined {
  return excerpt([reason, detail].filter(Boolean).join(': '), 300) || undefined;
}

/** `before` is the delivery as it was before the claim. */
export function settle(before: Delivery, ending: Ending): Delivery {
  const { post, outcome, now } = ending;
  const delivery = {
    ...before,
    ...(outcome.reached?.length && { reached: outcome.reached }),
    ...(outcome.brokeOff && { brokeOff: (before.brokeOff ?? 0) + 1 }),
  };
  switch (outcome.result) {
    case 'accepted':
      return post.sent ? continued(delivery, ending) : deliveredAt(now, delivery);
    case 'skipped':
      return skipped(delivery, now, reasonOf(outcome));
    case 'rate-limited':
      return ending.isProbe ? turnedAway(delivery, ending) : delivery;
    case 'held':
      return ending.blamed ? struck(delivery, ending) : held(delivery, ending);
    case 'refused':
      return refused(delivery, ending);
    case 'unavailable':
      return delivery.confirms && outcome.ofRecipients
        ? putOff(delivery, ending)
        : backedOff(delivery, ending);
  }
}

export function skipped(delivery: Delivery, now: number, reason: string | undefined): Delivery {
  return { ...deliveredAt(now, delivery), skipped: true, reason };
}

/** After each part, a long message lets the others go first. */
function continued(delivery: Delivery, { post, outcome, backOfLine, now }: Ending): Delivery {
  const sent = post.sent && { ...post.sent, thread: outcome.thread };
  return { ...delivery, dueAt: backOfLine, setAt: now, sent, failingSince: undefined, reason: undefined };
}

function refused(delivery: Delivery, ending: Ending): Delivery {
  const { post, outcome } = ending;
  // No simpler body helps with a recipient who was refused.
  if (outcome.ofRecipients || delivery.confirms) return failed(delivery, ending);
  if (post.messages.length > 1) return { ...delivery, digestCap: 1 };
  return post.simplest ? failed(delivery, ending) : { ...tried(delivery, ending), plain: true };
}

/** Servers put off an address at a domain that does not exist, and its message should not wait for days. */
function putOff(delivery: Delivery, ending: Ending): Delivery {
  const putOffSince = Math.min(delivery.putOffSince ?? ending.now, ending.now);
  if (ending.now - putOffSince < WAIT_FOR_AN_ADDRESS) return backedOff({ ...delivery, putOffSince }, ending);
  return failed(delivery, ending, 'gave up on the address');
}

function tried(delivery: Delivery, { outcome }: Ending): Delivery {
  return { ...delivery, attempts: delivery.attempts + 1, reason: reasonOf(outcome) };
}

/** A confirmation never fails its message. */
function failed(delivery: Delivery, { outcome, now }: Ending, how?: string): Delivery {
  const reason = how ? `${how}: ${reasonOf(outcome)}` : reasonOf(outcome);
  const attempts = delivery.attempts + 1;
  if (delivery.confirms) return skipped({ ...delivery, attempts }, now, reason);
  return { state: 'failed', attempts, ...lastingPartOf(delivery), finishedAt: now, reason };
}

function turnedAway(delivery: Delivery, { isProbe, backOfLine, now }: Ending): Delivery {
  const place = isProbe ? { dueAt: backOfLine, setAt: now } : {};
  return { ...delivery, ...place, turnedAway: (delivery.turnedAway ?? 0) + 1 };
}

function held(delivery: Delivery, ending: Ending): Delivery {
  const { outcome, holdsEnded } = ending;
  const suspectFrom = outcome.certain ? undefined : holdsEnded;
  return { ...turnedAway(delivery, ending), suspectFrom, failingSince: undefined, reason: reasonOf(outcome) };
}

function struck(delivery: Delivery, ending: Ending): Delivery {
  const { post, now, retry } = ending;
  // Only a post of its own counts against a message: in a digest the fault may be a neighbour's.
  if (post.messages.length > 1) return { ...delivery, digestCap: 1 };
  const strikes = (delivery.strikes ?? 0) + 1;
  if (strikes >= STRIKES) return failed(delivery, ending, 'turned away while other messages were accepted');
  const dueAt = now + backoff(strikes, Math.max(retry.first, SECOND));
  return { ...tried(delivery, ending), strikes, digestCap: 1, dueAt, setAt: now };
}

function backedOff(delivery: Delivery, ending: Ending): Delivery {
  const { post, outcome, now, retry, retryAt, reopenedAt } = ending;
  const size = post.messages.length;
  const failingSince = Math.min(Math.max(delivery.failingSince ?? now, reopenedAt), now);
  const deadline = failingSince + retry.giveUpAfter;
  if (now >= deadline && size === 1) return failed(delivery, ending, 'gave up after repeated faults');

  let { digestCap } = delivery;
  if (now >= deadline) digestCap = 1;
  else if (size > 1 && (outcome.status ?? 0) >= 500) digestCap = Math.ceil(size / 2);
  const dueAt = Math.min(retryAt, Math.max(deadline, now + retry.first));
  return { ...tried(delivery, ending), failingSince, digestCap, dueAt, setAt: now };
}
