// One post, and what its reply says about the destination.

import type { Outcome } from '../../destinations/outcome.js';
import type { Attachment } from '../../messages/files/attachment.js';
import {
  changeDestination,
  type DestinationState,
  troubleOf,
  urlKey,
  urlOf,
} from '../../queue/destination-state.js';
import { readFile } from '../../queue/files.js';
import type { Stored } from '../../queue/message.js';
import { allFinished } from '../../support/async/batches.js';
import type { Access } from './access.js';
import type { Post } from './compose.js';
import type { DestinationContext } from './context.js';
import { STREAK, worsen } from './trouble.js';

export interface Sent {
  ids: string[];
  startedAt: number;
  outcome: Outcome;
}

export async function send(
  context: DestinationContext,
  state: DestinationState,
  { body, messages = [], cards = [], about }: Pick<Post, 'body'> & Partial<Post>,
  timeout: number,
  leaseLeft = timeout,
): Promise<Sent> {
  const { store, clock, network, log, emit, destination, carrier } = context;
  const ids = messages.map(({ id }) => id);
  const startedAt = clock.now();
  const files = {
    read: (file: Attachment) => readFile(store.files, file),
    timeout: Math.max(leaseLeft * 0.8, timeout),
  };
  const outcome = await carrier.send(body, {
    ...about,
    url: urlOf(destination, state),
    timeout,
    network,
    clock,
    files,
  });
  const { result, status, reason, retryAfterMs } = outcome;
  const fields = { destination: destination.name, ids, status, reason, retryAfterMs };
  if (result === 'accepted') log.info(fields, 'Posted');
  else log[isFault(result) ? 'warn' : 'info'](fields, `Not posted: ${result}`);
  emit({ type: 'post', destination: destination.name, result, body, cards, ids });
  return { ids, startedAt, outcome };
}

export function isFault(result: string): boolean {
  return !['accepted', 'rate-limited', 'skipped'].includes(result);
}

/**
 * The messages to blame for a post that was turned away, if the destination is not: one of them was turned away
 * before, and the destination has accepted others since.
 */
export function blamedFor(
  { destination }: DestinationContext,
  { state }: Access,
  messages: Stored[],
  { result, certain }: Outcome,
): Stored[] | undefined {
  if (result !== 'held' || certain || troubleOf(destination, state)?.held) return undefined;
  const isSuspect = ({ hookpost }: Stored) =>
    (hookpost?.to[destination.name]?.suspectFrom ?? Infinity) < (state.holdsEnded ?? 0);
  return messages.some(isSuspect) ? messages : undefined;
}

/**
 * Tells the other workers what an outcome means for the destination. An alert comes before the state that it tells
 * of, because repeating it changes nothing and losing it would.
 */
export async function share(
  context: DestinationContext,
  access: Access,
  sent: Sent,
  blamed?: Stored[],
): Promise<void> {
  async function learn(): Promise<void> {
    const { result, reached, ofRecipients } = sent.outcome;
    if (result === 'accepted') return endTrouble(context, access, sent);
    // The destination works, though this message has not arrived everywhere.
    if (reached?.length) return endTrouble(context, access, { ...sent, ids: [] });
    if (ofRecipients) return;
    if (result !== 'held' && result !== 'unavailable') return;
    if (!blamed || (await tooManyAreBlamed(context, access, blamed)))
      await noteTrouble(context, access, sent);
  }
  await allFinished([context.pacer.posted(access, sent.startedAt, sent.outcome), learn()]);
}

async function endTrouble(context: DestinationContext, access: Access, { ids }: Sent): Promise<void> {
  const { store, clock, log, destination, alerts } = context;
  const { trouble, failing, struck, holdsEnded = 0 } = access.state;
  // An alert that arrives says nothing about the messages that failed here.
  const mended = failing && ids.length > 0;
  if (!trouble && !mended && !struck) return;
  if (trouble?.held) log.info({ destination: destination.name }, 'The destination accepts posts again');
  if (trouble?.held || mended) await alerts.recovered(destination.name);
  const changes = {
    trouble: undefined,
    struck: undefined,
    ...(mended && { failing: undefined }),
    ...(trouble?.held && { reopenedAt: clock.now(), holdsEnded: holdsEnded + 1 }),
  };
  await changeDestination(store.shared, destination.name, () => changes);
  Object.assign(access.state, changes);
  access.probeAt = 0;
}

/** When one message after another gets its first strike, it is the destination that has gone wrong again. */
async function tooManyAreBlamed(
  { store, destination }: DestinationContext,
  { state }: Access,
  blamed: Stored[],
) {
  const [only, ...others] = blamed;
  if (!only || others.length || only.hookpost?.to[destination.name]?.strikes) return false;
  const struck = [...new Set([...(state.struck ?? []), only.id])];
  if (struck.length >= STREAK) return true;
  await changeDestination(store.shared, destination.name, () => ({ struck }));
  return false;
}

async function noteTrouble(
  context: DestinationContext,
  access: Access,
  { ids, outcome }: Sent,
): Promise<void> {
  const { store, clock, config, destination, alerts, flow } = context;
  if (outcome.result === 'held') await alerts.held(destination.name, outcome.reason ?? 'held');
  const fault = { url: urlKey(destination, access.state), ids, outcome, now: clock.now() };
  flow.probedAt = fault.now;
  await changeDestination(store.shared, destination.name, (state) => {
    const worse = worsen(state.trouble, fault, config.postman.retry);
    return worse && { trouble: worse };
  });
}
