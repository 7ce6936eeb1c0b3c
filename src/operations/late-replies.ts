// Answers to Slack commands and clicks that go through `response_url`. They are stored first, so that a
// postman on any machine can finish what this process could not.
import { isDeepStrictEqual } from 'node:util';
import type { SharedRecord, SharedStore } from '../queue/store.js';
import type { Network } from '../support/client/network.js';
import { parseRetryAfter, post } from '../support/client/post.js';
import { randomToken } from '../support/hash.js';
import type { Log } from '../support/log.js';
import { backoff, MINUTE, SECOND } from '../support/units/duration.js';
import { withNotes } from './post-notes.js';

export interface Draft {
  url: string;
  body: object;
  /** For the replacement of a post with buttons: the record of the notes that stand in for them. */
  notesKey?: string;
  /** How many posts the URL has taken. */
  uses?: number;
}

export interface LateReply extends Draft {
  expiresAt: number;
  tries: number;
}

/** When to post a reply again, and the reply as it then stands. */
export interface Retry {
  dueAt: number;
  value: LateReply;
}

export interface ReplyContext {
  shared: SharedStore;
  log: Log;
  network: Network;
}

const URL_LIFETIME = 30 * MINUTE;
const TIMEOUT = 10 * SECOND;
const LEASE = 2 * TIMEOUT;
/** The waits before the second to fifth use of a URL. They grow, so that the last outlasts a run of clicks. */
const CORRECTION_WAITS = [0, SECOND / 4, SECOND, 4 * SECOND];

/** A reply that is claimed by its maker, and not stored yet. */
export function newReply(draft: Draft, requestedAt: number): SharedRecord<LateReply> {
  const value = { ...draft, expiresAt: requestedAt + URL_LIFETIME, tries: 0 };
  return { key: `reply:${randomToken()}`, value, dueAt: Date.now() + LEASE };
}

/** Claims a stored reply that is due, and posts it. Resolves to the record if it is to be tried again. */
export async function retryReply(context: ReplyContext, record: SharedRecord<LateReply>) {
  const claimed = await context.shared.put({ ...record, dueAt: Date.now() + LEASE });
  return claimed && settleReply(context, claimed, await postReply(context, claimed.value));
}

/** Resolves to undefined when the reply has arrived or never will. */
export async function postReply(context: ReplyContext, reply: LateReply): Promise<Retry | undefined> {
  const { log, network } = context;
  if (Date.now() >= reply.expiresAt) {
    log.warn({}, 'A reply to Slack expired before it could be sent');
    return undefined;
  }
  const body = await currentBody(context, reply);
  if (!body) return backOff(reply);

  const answer = await post(reply.url, { body: JSON.stringify(body), timeout: TIMEOUT, network });
  const { status } = answer;
  if (status === 200) return correctionOf(context, { ...reply, body });
  const passing = status === undefined || status === 429 || status >= 500;
  log.warn({ status, willRetry: passing }, 'Slack did not take a reply');
  if (!passing) return undefined;
  const asked = status === undefined ? undefined : parseRetryAfter(answer.retryAfter, Date.now());
  return backOff({ ...reply, body }, asked);
}

export async function settleReply(
  { shared }: ReplyContext,
  record: SharedRecord<LateReply>,
  retry: Retry | undefined,
) {
  if (retry) return shared.put({ ...record, ...retry });
  await shared.remove(record);
  return undefined;
}

/** Undefined while the queue cannot say which notes a post has. */
async function currentBody({ shared }: ReplyContext, { body, notesKey }: LateReply) {
  return notesKey ? withNotes(shared, notesKey, body).catch(() => undefined) : body;
}

/**
 * Slack shows whichever replacement reaches it last. So one that was outdated on its way may have undone a
 * newer one, and is posted again.
 */
async function correctionOf(context: ReplyContext, posted: LateReply): Promise<Retry | undefined> {
  const body = await currentBody(context, posted);
  if (isDeepStrictEqual(body, posted.body)) return undefined;
  const { uses = 0 } = posted;
  const wait = CORRECTION_WAITS[uses];
  if (wait === undefined) {
    context.log.warn({}, 'A post in Slack may lack a mark until its next click');
    return undefined;
  }
  return { dueAt: Date.now() + wait, value: { ...posted, body: body ?? posted.body, uses: uses + 1 } };
}

function backOff(reply: LateReply, asked = 0): Retry {
  const tries = reply.tries + 1;
  const wait = Math.max(asked, backoff(tries, SECOND, 5 * MINUTE));
  return { dueAt: Math.min(Date.now() + wait, reply.expiresAt), value: { ...reply, tries } };
}
