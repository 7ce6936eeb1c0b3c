// What a reply says about its destination, and how the other workers learn of it.
import type { Config } from '../../config/config.js';
import { identityOf } from '../../destinations/identity.js';
import type { Outcome } from '../../destinations/outcome.js';
import { type Gate, STREAK } from '../../operations/destinations/gate.js';
import type { Stored } from '../../queue/message.js';
import { changeDestination, type Fault } from '../../records/kinds/destination.js';
import { allFinished } from '../../support/async/batches.js';
import { backoff, LONGEST_BACKOFF } from '../../support/units/duration.js';
import type { DestinationContext } from './context.js';
import type { Slot } from './pace.js';
import type { Sent } from './post.js';

type Retry = Config['postman']['retry'];

/** Whether an accepted post would leave the gate's records as they are. */
export function isClean({ stored, pace }: Gate): boolean {
  return !stored.fault && !stored.failing && !stored.struck && !pace.value.limited && !pace.value.retryAt;
}

/**
 * The messages to blame for a post that was turned away, if the destination is not: one of them was turned away
 * before, and the destination has accepted others since.
 */
export function blamedFor(
  destination: string,
  gate: Gate,
  messages: Stored[],
  { result, certain }: Outcome,
): Stored[] | undefined {
  if (result !== 'held' || certain || gate.fault?.held) return undefined;
  const isSuspect = ({ hookpost }: Stored) =>
    (hookpost?.to[destination]?.suspectFrom ?? Infinity) < (gate.stored.holdsEnded ?? 0);
  return messages.some(isSuspect) ? messages : undefined;
}

/** An alert comes before the state that it tells of, because repeating it changes nothing and losing it would. */
export async function learnFromReply(
  context: DestinationContext,
  gate: Gate,
  slot: Slot,
  sent: Sent,
  blamed?: Stored[],
): Promise<void> {
  async function learnOfFault(): Promise<void> {
    const { result, reached, ofRecipients } = sent.outcome;
    if (result === 'accepted') return endFault(context, gate, sent.ids.length > 0);
    // The destination works, though this message has not arrived everywhere.
    if (reached?.length) return endFault(context, gate, false);
    if (ofRecipients || (result !== 'held' && result !== 'unavailable')) return;
    if (!blamed || (await tooManyAreBlamed(context, gate, blamed))) await noteFault(context, gate, sent);
  }
  await allFinished([context.pacer.posted(slot, sent), learnOfFault()]);
}

async function endFault(context: DestinationContext, { stored }: Gate, hasDelivered: boolean): Promise<void> {
  const { records, log, destination, alerts } = context;
  const { fault, failing, struck, holdsEnded = 0 } = stored;
  // An alert that arrives says nothing about the messages that failed here.
  const isMended = failing && hasDelivered;
  if (!fault && !isMended && !struck) return;
  if (fault?.held) log.info({ destination: destination.name }, 'The destination accepts posts again');
  if (fault?.held || isMended) await alerts.recovered(destination.name);
  await changeDestination(records, destination.name, (_, now) => ({
    fault: undefined,
    struck: undefined,
    ...(isMended && { failing: undefined }),
    ...(fault?.held && { reopenedAt: now, holdsEnded: holdsEnded + 1 }),
  }));
}

/** When one message after another gets its first strike, it is the destination that has gone wrong again. */
async function tooManyAreBlamed(
  { records, destination }: DestinationContext,
  { stored }: Gate,
  blamed: Stored[],
) {
  const [only, ...others] = blamed;
  if (!only || others.length || only.hookpost?.to[destination.name]?.strikes) return false;
  const struck = [...new Set([...(stored.struck ?? []), only.id])];
  if (struck.length >= STREAK) return true;
  await changeDestination(records, destination.name, () => ({ struck }));
  return false;
}

async function noteFault(context: DestinationContext, { stored }: Gate, sent: Sent): Promise<void> {
  const { records, config, destination, alerts, watcher } = context;
  const { result, reason = result } = sent.outcome;
  if (result === 'held') await alerts.held(destination.name, reason);
  watcher.metFault();
  const url = identityOf(destination, stored);
  await changeDestination(records, destination.name, ({ fault: known }, now) => {
    const fresh = { url, held: false, since: now, reason, failures: 0, ids: [] };
    const before = known?.url === url ? { ...known, since: Math.min(known.since, now) } : fresh;
    const worsen = result === 'held' || before.held ? afterHold : afterPassingFault;
    const fault = worsen(before, sent, config.postman.retry, now);
    return fault && { fault };
  });
}

/** Undefined when it is no news. */
function afterPassingFault(
  fault: Fault,
  { ids, outcome }: Sent,
  retry: Retry,
  now: number,
): Fault | undefined {
  // One message that always gets a 500 says nothing about the destination.
  if (ids.some((id) => fault.ids.includes(id))) return undefined;
  const failures = fault.failures + 1;
  const reason = outcome.reason ?? outcome.result;
  if (failures < STREAK) return { ...fault, reason, failures, ids: [...fault.ids, ...ids.slice(0, 1)] };
  // Probes stay close enough together for each message to be tried, and given up, in about its time.
  const wait = backoff(failures - STREAK + 1, retry.first, Math.min(LONGEST_BACKOFF, retry.giveUpAfter / 4));
  return { ...fault, reason, failures, ids: [], probeAt: now + wait, triedAt: now };
}

function afterHold(fault: Fault, { ids, outcome }: Sent, retry: Retry, now: number): Fault {
  const failures = fault.held ? fault.failures + 1 : 1;
  const triedAlone = new Set([...(fault.held ? fault.ids : []), ...(ids.length === 1 ? ids : [])]);
  return {
    ...fault,
    held: true,
    reason: outcome.result === 'held' ? (outcome.reason ?? outcome.result) : fault.reason,
    failures,
    ids: [...triedAlone].slice(0, STREAK),
    probeAt: now + backoff(failures, retry.first),
    triedAt: now,
  };
}
