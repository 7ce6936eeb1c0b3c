// Answers to Slack commands and clicks that go through `response_url`. That is no destination, so it has no gate.
import { isDeepStrictEqual } from 'node:util';
import { withNotes } from '../../records/kinds/post-notes.js';
import type { Entry, SlackReply } from '../../records/notices.js';
import type { OutboxState } from '../../records/outbox.js';
import type { RecordKind } from '../../records/records.js';
import { parseRetryAfter, post } from '../../support/client/post.js';
import { MINUTE, SECOND } from '../../support/units/duration.js';
import type { Context } from '../context.js';
import { Outbox, type Try } from './outbox.js';

export type ReplyContext = Pick<Context, 'records' | 'log' | 'network'>;

const URL_LIFETIME = 30 * MINUTE;
const TIMEOUT = 10 * SECOND;
const TIMING = { lease: 2 * TIMEOUT, firstWait: SECOND, longestWait: 5 * MINUTE };
/** The waits before the second to fifth use of a URL. They grow, so that the last outlasts a run of clicks. */
const CORRECTION_WAITS = [0, SECOND / 4, SECOND, 4 * SECOND];

export function replyOutbox(context: ReplyContext, kind: RecordKind<OutboxState>): Outbox {
  return new Outbox(context, kind, TIMING);
}

/** An entry whose maker holds its lease. */
export function newReply(id: string, notice: SlackReply, requestedAt: number, now: number): Entry {
  return { id, at: now, notice, notBefore: now + TIMING.lease, expiresAt: requestedAt + URL_LIFETIME };
}

export async function postReply(context: ReplyContext, entry: Entry): Promise<Try> {
  const { records, log, network } = context;
  const reply = entry.notice as SlackReply;
  const body = await currentBody(context, reply);
  if (!body) return { outcome: { result: 'unavailable' } };

  const answer = await post(reply.url, { body: JSON.stringify(body), timeout: TIMEOUT, network });
  const { status } = answer;
  if (status === 200)
    return {
      outcome: { result: 'accepted' },
      followUp: await correctionOf(context, entry, { ...reply, body }),
    };
  const willRetry = status === undefined || status === 429 || status >= 500;
  log.warn({ status, willRetry }, 'Slack did not take a reply');
  const retryAfterMs =
    status === undefined ? undefined : parseRetryAfter(answer.retryAfter, records.clock.now());
  return { outcome: { result: willRetry ? 'unavailable' : 'refused', retryAfterMs } };
}

/** Undefined while the queue cannot say which notes a post has. */
async function currentBody({ records }: ReplyContext, { body, notesKey }: SlackReply) {
  return notesKey ? withNotes(records, notesKey, body).catch(() => undefined) : body;
}

/**
 * Slack shows whichever replacement reaches it last. So one that was outdated on its way may have undone a
 * newer one, and is posted again.
 */
async function correctionOf(
  context: ReplyContext,
  entry: Entry,
  posted: SlackReply,
): Promise<Entry | undefined> {
  const body = await currentBody(context, posted);
  if (isDeepStrictEqual(body, posted.body)) return undefined;
  const { uses = 0 } = posted;
  const wait = CORRECTION_WAITS[uses];
  if (wait === undefined) {
    context.log.warn({}, 'A post in Slack may lack a mark until its next click');
    return undefined;
  }
  const notice = { ...posted, body: body ?? posted.body, uses: uses + 1 };
  return { ...entry, notice, notBefore: context.records.clock.now() + wait };
}
