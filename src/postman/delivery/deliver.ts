// The way of a post, from top to bottom: claim, compose, pace, post, record.

import type { Outcome } from '../../destinations/outcome.js';
import { changeMessages } from '../../queue/change.js';
import { targetOf } from '../../queue/destination-state.js';
import type { Stored } from '../../queue/message.js';
import { needsRepair } from '../../queue/repair.js';
import { isAhead, reopenedTime } from '../../queue/stored-times.js';
import { allFinished } from '../../support/async/batches.js';
import { backoff } from '../../support/units/duration.js';
import { type Access, GUESSED, obstacleIn, readAccess } from './access.js';
import { Claim } from './claim.js';
import type { Composer, Post } from './compose.js';
import { reasonToSkip } from './confirm.js';
import type { DestinationContext } from './context.js';
import { noteIfLagging } from './overdue.js';
import { blamedFor, send, share } from './post.js';
import { chooseProbe, isProbe } from './probe.js';

/** What one digest can hold. */
const DIGEST_PAGE = 25;
/** Without a rate limit, up to this many messages are claimed with one write. */
const UNPACED_PAGE = 200;
/** Posts go one by one, to keep their order, until this many are due after as many acceptances in a row. */
const FLOOD = 128;
/** A flood's posts go this many at a time. */
const ABREAST = 8;
/** How long a result waits for those of its claim's other posts, to share their write. */
const LINGER_MS = 25;
/** Posts whose results may be unwritten when the next start. A crash repeats these, and those in flight. */
const UNRECORDED = 8;
/** How long a run of unpaced posts goes on without looking for a pause or another worker's 429. */
const RECHECK_MS = 250;

/** Delivers as many as may go now, of the `given` messages or else of those due by the `horizon`. */
export async function deliver(
  context: DestinationContext,
  access: Access,
  horizon: () => number,
  given?: Stored[],
): Promise<void> {
  const { store, clock, config, destination, line, composer, pacer, recorder, refused } = context;
  const until = horizon();
  const plan = await choose(context, access, until, given);
  const chosen = plan.posts.flatMap(({ messages }) => messages);

  const confirms = destination.confirm ? true : undefined;
  const leads = { target: targetOf(destination, access.state), confirms };
  const claim = new Claim(destination.name, leads, clock.now(), config.postman.lease);
  line.handOver(chosen);
  let unposted: Set<Stored> | undefined;
  try {
    const claiming = changeMessages(store, chosen, claim.take(until), refused);
    const checking = access.readAt === GUESSED ? isOpen(context, access) : true;
    await Promise.allSettled([claiming, checking]);
    unposted = new Set((await claiming).filter((message) => claim.holds(message)));
    if (!(await checking)) return;
    const composed = postsFor([...unposted], plan, claim, composer);
    const posts = await withoutSkipped(context, claim, composed, unposted);
    if (!posts.length || !(await pacer.take(access))) return;
    await postInTurn(context, access, claim, posts, { unposted, horizon });
  } finally {
    // A claim that ended in an error may have been written all the same.
    recorder.add([...(unposted ?? claim.attempted.values())], claim.release());
  }
}

/** Stops at the first post that is not accepted, or may not begin. What has been posted leaves `unposted`. */
async function postInTurn(
  context: DestinationContext,
  access: Access,
  claim: Claim,
  posts: Post[],
  { unposted, horizon }: { unposted: Set<Stored>; horizon(): number },
): Promise<void> {
  const { stopping, flow } = context;
  const probing = isProbe(context, access);
  const abreast = posts.length >= FLOOD ? ABREAST : 1;
  const linger = posts.length > 1 ? LINGER_MS : 0;
  for (let index = 0; index < posts.length; index += abreast) {
    const isFirst = index === 0;
    if (!isFirst && !(await stillOpen(context, access))) return;
    const timeout = timeoutUnder(claim, context, isFirst);
    if (timeout === undefined || stopping.aborted) return;

    const wave = posts.slice(index, index + abreast);
    for (const message of wave.flatMap(({ messages }) => messages)) unposted.delete(message);
    const accepted = await allFinished(
      wave.map((post) => postAndRecord(context, access, claim, post, { timeout, linger, probing, horizon })),
    );
    if (accepted.includes(false)) {
      flow.window = 1;
      return;
    }
    flow.window = Math.min(flow.window + 1, UNPACED_PAGE);
  }
}

/**
 * How long the next post may take. Undefined if the lease does not cover it, which is then renewed by releasing
 * and claiming again. That would gain a claim's first post nothing, so it makes do with half the time.
 */
function timeoutUnder(
  claim: Claim,
  { clock, config }: DestinationContext,
  isFirst: boolean,
): number | undefined {
  const clockWasPutBack = isAhead(claim.startsAt, clock.now());
  if (clockWasPutBack) return undefined;
  const { timeout } = config.postman;
  const left = claim.endsAt - clock.now();
  const needed = isFirst ? timeout / 2 : timeout;
  return left < needed ? undefined : Math.min(timeout, left);
}

/** The next posts, and how they were composed. */
interface Plan {
  posts: Post[];
  most: number;
  backlog: boolean;
}

async function choose(
  context: DestinationContext,
  access: Access,
  until: number,
  given?: Stored[],
): Promise<Plan> {
  const { clock, stopping, line, composer, pacer, flow } = context;
  async function dueOf(count: number): Promise<Stored[]> {
    const due =
      given ?? (await line.next(count, clock.now(), until)).found.filter((message) => !needsRepair(message));
    await composer.prepare(due);
    return due;
  }
  if (isProbe(context, access)) {
    const posts = composer.posts(await chooseProbe(context, access, dueOf), 1, false);
    return { posts, most: 1, backlog: false };
  }

  const most = pacer.interval ? 1 : flow.window;
  const page = Math.min(most * (composer.digests ? DIGEST_PAGE : 1), UNPACED_PAGE);
  const due = await dueOf(page);
  const backlog = composer.isBacklog(due, flow.continuing);
  const posts = stopping.aborted ? [] : composer.posts(due, most, backlog);
  const chosen = posts.flatMap(({ messages }) => messages);
  flow.continuing = backlog && (chosen.length < due.length || due.length === page);
  return { posts, most, backlog };
}

/** The planned posts. They are composed anew if another worker has taken a message or sent a part meanwhile. */
function postsFor(
  claimed: Stored[],
  { posts, most, backlog }: Plan,
  claim: Claim,
  composer: Composer,
): Post[] {
  const byId = new Map(claimed.map((message) => [message.id, message]));
  const wasTakenAsPlanned = (message: Stored) => byId.has(message.id) && claim.tookVersionOf(message);
  if (!posts.every(({ messages }) => messages.every(wasTakenAsPlanned)))
    return composer.posts(claimed, most, backlog);
  return posts.map((post) => ({ ...post, messages: post.messages.flatMap(({ id }) => byId.get(id) ?? []) }));
}

/** Ends the confirmations that may not go, which thus take no slot. */
async function withoutSkipped(
  context: DestinationContext,
  claim: Claim,
  posts: Post[],
  unposted: Set<Stored>,
) {
  const { clock, log, destination, recorder } = context;
  if (!destination.confirm) return posts;
  const allowed: Post[] = [];
  for (const post of posts) {
    const reason = await reasonToSkip(context, post, destination.confirm.perDay);
    if (!reason) {
      allowed.push(post);
      continue;
    }
    log.info(
      { destination: destination.name, ids: post.messages.map(({ id }) => id), reason },
      'Not posted: skipped',
    );
    for (const message of post.messages) unposted.delete(message);
    recorder.add(post.messages, claim.skip(reason, clock.now()));
  }
  return allowed;
}

async function stillOpen(context: DestinationContext, access: Access): Promise<boolean> {
  await context.recorder.flush(UNRECORDED);
  return isOpen(context, access);
}

/** Brings an `access` that is too old up to date. */
async function isOpen(context: DestinationContext, access: Access): Promise<boolean> {
  if (context.clock.now() - access.readAt > RECHECK_MS) {
    Object.assign(access, await readAccess(context));
    context.flow.lastAccess = access;
  }
  return !obstacleIn(context, access);
}

interface Posting {
  timeout: number;
  linger: number;
  probing: boolean;
  horizon(): number;
}

/** Resolves to whether the post was accepted. */
async function postAndRecord(
  context: DestinationContext,
  access: Access,
  claim: Claim,
  post: Post,
  { timeout, linger, probing, horizon }: Posting,
): Promise<boolean> {
  const { clock, config, destination, recorder } = context;
  const sent = await send(context, access.state, post, timeout, claim.endsAt - clock.now());

  const { outcome } = sent;
  const { retry } = config.postman;
  const now = clock.now();
  const attempts = Math.max(
    ...post.messages.map(({ hookpost }) => hookpost?.to[destination.name]?.attempts ?? 0),
  );
  const retryAt = now + backoff(attempts + 1, retry.first);
  const blamed = blamedFor(context, access, post.messages, outcome);
  const edit = claim.settle({
    post,
    outcome,
    now,
    retry,
    retryAt,
    reopenedAt: reopenedTime(access.state, now),
    holdsEnded: access.state.holdsEnded ?? 0,
    backOfLine: horizon(),
    isProbe: probing,
    blamed: Boolean(blamed),
  });
  const record = () => recorder.add(post.messages, edit, (saved) => report(context, saved, outcome), linger);
  if (outcome.result === 'accepted') {
    record();
    await share(context, access, sent);
    return true;
  }
  // Other workers must know of a 429 or a hold before they can see these messages again.
  await share(context, access, sent, blamed).finally(record);
  return false;
}

function report(context: DestinationContext, message: Stored, { result, reason = result }: Outcome): void {
  const { id, createdAt, hookpost } = message;
  const destination = context.destination.name;
  const { state, skipped, finishedAt = createdAt } = hookpost?.to[destination] ?? {};
  if (state === 'delivered' && !skipped)
    context.emit({ type: 'delivered', destination, afterMs: Math.max(finishedAt - createdAt, 0) });
  noteIfLagging(context, message);
  if (state === 'failed') context.alerts.failed({ destination, messageId: id, reason });
}
