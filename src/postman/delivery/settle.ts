// What the end of a post makes of one message's delivery.
import type { Config } from '../../config/config.js';
import type { Outcome } from '../../destinations/outcome.js';
import { deliveredAt } from '../../queue/deliveries.js';
import type { Delivery } from '../../queue/message.js';
import { backoff, SECOND } from '../../support/duration.js';
import { excerpt } from '../../support/text.js';
import type { Post } from './compose.js';

/** A message fails when it has been blamed this often for being turned away. */
const STRIKES = 3;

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

/** `delivery` is as it was before the claim. */
export function settle(delivery: Delivery, ending: Ending): Delivery {
  const { post, outcome, now } = ending;
  switch (outcome.result) {
    case 'accepted':
      return post.sent ? continued(delivery, ending) : deliveredAt(now, delivery);
    case 'rate-limited':
      return ending.isProbe ? turnedAway(delivery, ending) : delivery;
    case 'held':
      return ending.blamed ? struck(delivery, ending) : held(delivery, ending);
    case 'refused':
      if (post.messages.length > 1) return { ...delivery, digestCap: 1 };
      return post.simplest ? failed(delivery, ending) : { ...tried(delivery, ending), plain: true };
    case 'unavailable':
      return backedOff(delivery, ending);
  }
}

/** After each part, a long message lets the others go first. */
function continued(delivery: Delivery, { post, backOfLine, now }: Ending): Delivery {
  const place = { dueAt: backOfLine, setAt: now };
  return { ...delivery, ...place, sent: post.sent, failingSince: undefined, reason: undefined };
}

function tried(delivery: Delivery, { outcome }: Ending): Delivery {
  return { ...delivery, attempts: delivery.attempts + 1, reason: reasonOf(outcome) };
}

function failed(
  { attempts, sent, target, added }: Delivery,
  { outcome, now }: Ending,
  how?: string,
): Delivery {
  const reason = how ? `${how}: ${reasonOf(outcome)}` : reasonOf(outcome);
  return { state: 'failed', attempts: attempts + 1, sent, target, added, finishedAt: now, reason };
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
