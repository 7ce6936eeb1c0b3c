// Answers to Slack commands and clicks that go through `response_url`. They are stored first, so that a
// postman on any machine can finish what this process could not.
import type { Dispatcher } from 'undici';
import type { SharedRecord, SharedStore } from '../queue/store.js';
import { backoff, MINUTE, SECOND } from '../support/duration.js';
import { randomToken } from '../support/hash.js';
import type { Log } from '../support/log.js';
import { parseRetryAfter, post } from '../support/post.js';

export interface LateReply {
  url: string;
  body: object;
  expiresAt: number;
  tries: number;
}

export interface ReplyContext {
  shared: SharedStore;
  log: Log;
  dispatcher?: Dispatcher;
}

const URL_LIFETIME = 30 * MINUTE;
const TIMEOUT = 10 * SECOND;
const LEASE = 2 * TIMEOUT;

/** A reply that is claimed by its maker, and not stored yet. */
export function newReply(url: string, body: object, requestedAt: number): SharedRecord<LateReply> {
  const value = { url, body, expiresAt: requestedAt + URL_LIFETIME, tries: 0 };
  return { key: `reply:${randomToken()}`, value, dueAt: Date.now() + LEASE };
}

/** Claims a stored reply that is due, and posts it. Resolves to the record if it is to be tried again. */
export async function retryReply(context: ReplyContext, record: SharedRecord<LateReply>) {
  const claimed = await context.shared.put({ ...record, dueAt: Date.now() + LEASE });
  return claimed && settleReply(context, claimed, await postReply(context, claimed.value));
}

/** Resolves to when to try again, or to undefined when the reply has arrived or never will. */
export async function postReply(
  { log, dispatcher }: ReplyContext,
  reply: LateReply,
): Promise<number | undefined> {
  if (Date.now() >= reply.expiresAt)
    return void log.warn({}, 'A reply to Slack expired before it could be sent');
  const answer = await post(reply.url, { body: JSON.stringify(reply.body), timeout: TIMEOUT, dispatcher });
  const { status } = answer;
  if (status === 200) return undefined;
  const passing = status === undefined || status === 429 || status >= 500;
  log.warn({ status, willRetry: passing }, 'Slack did not take a reply');
  if (!passing) return undefined;
  const asked = status === undefined ? undefined : parseRetryAfter(answer.retryAfter, Date.now());
  return Math.min(
    Date.now() + Math.max(asked ?? 0, backoff(reply.tries + 1, SECOND, 5 * MINUTE)),
    reply.expiresAt,
  );
}

export async function settleReply(
  { shared }: ReplyContext,
  record: SharedRecord<LateReply>,
  dueAt: number | undefined,
) {
  if (dueAt === undefined) return void (await shared.remove(record));
  return shared.put({ ...record, dueAt, value: { ...record.value, tries: record.value.tries + 1 } });
}
