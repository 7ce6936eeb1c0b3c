// One pass over the queue, for `--once` and for the worker alike: all that is not delivery itself.
import { isBilled } from '../../config/config.js';
import { isNewer, needsRouting, type Stored, stateOf } from '../../queue/message.js';
import { SECOND } from '../../support/units/duration.js';
import type { Alerts } from '../alerts/alerts.js';
import type { Context } from '../context.js';
import { unknownType } from '../routing/check.js';
import type { Router, Shortcut } from '../routing/router.js';

/** This many waiting messages are read at every pass. */
const FEW = 5;
/** For each waiting message, the next sweep waits this long. On Firestore that makes 1,920 reads a day. */
const SWEEP_EVERY = { billed: 45 * SECOND, free: 50 };

export interface PassReport {
  /** False when it is certain that no message is pending. */
  pending: boolean;
  /** How many messages are pending, if they are many and routing had none of them in hand. */
  backlog: number | undefined;
  /** It routed a message that no postman had seen. */
  foundArrivals: boolean;
  /** When another pass is needed, whatever the schedule says. */
  nextAt: number;
}

export async function makePass(
  context: Context,
  router: Router,
  alerts: Alerts,
  shortcut?: Shortcut,
): Promise<PassReport> {
  const { store, clock, config, stopping } = context;
  const { roster, plan } = router;
  const noted = await roster.beat();
  const revived = noted && (await reviveKnownTypes(context, router));

  const startedAt = clock.now();
  let handed = 0;
  let foundArrivals = false;
  const route = async (page: Stored[]) => {
    // A listener that has missed these messages may have missed a mark too.
    if (!foundArrivals && page.some(needsRouting)) router.screen.doubt();
    const standing = await router.route(page, shortcut);
    await router.setAside.addNewer(
      page.filter((message) => isNewer(message) && stateOf(message) === 'pending'),
    );
    return standing;
  };
  const pending = await store.survey(plan, async (page) => {
    const standing = await route(page);
    handed += page.length;
    foundArrivals ||= page.some(needsRouting) && standing.some((message) => !page.includes(message));
    return standing;
  });

  // A sweep reads every pending message. It finds what no count shows: edits by hand, times that a wrong clock
  // wrote, and the end of a grace.
  const unseen = Math.max(pending - handed, 0);
  const isDue = isSweepDue(context, router, { pending, unseen, now: startedAt });
  const isCheap = pending ? unseen <= FEW : noted;
  const sawThemAll = pending > 0 && unseen === 0;
  if ((isDue || isCheap) && !sawThemAll) for await (const page of store.pending()) await route(page);
  if (isDue && !stopping.aborted) await roster.noteSweep(plan, startedAt);

  if (noted) await retrySetAside(context, router);
  await alertOfSetAside(context, router, alerts);
  const later = [
    ...roster.deadlines(),
    ...router.setAside.entries.map(({ since }) => since + config.postman.alertAfter),
  ];
  return {
    pending: pending > 0 || revived,
    backlog: pending > FEW && !handed && !revived ? pending : undefined,
    foundArrivals,
    // A little late, so that a scheduled pass usually comes first.
    nextAt: Math.min(roster.beatAt + roster.every / 4, ...later.filter((time) => time > startedAt)),
  };
}

/** When a deadline has passed since the last sweep, or a backlog has gone unread for as long as its size allows. */
function isSweepDue(
  { config }: Context,
  { roster, plan }: Router,
  { pending, unseen, now }: { pending: number; unseen: number; now: number },
): boolean {
  const sweptAt = roster.sweptAt(plan);
  if (roster.deadlines().some((time) => sweptAt < time && time <= now)) return true;
  if (pending <= FEW) return false;
  const interval = unseen * SWEEP_EVERY[isBilled(config) ? 'billed' : 'free'];
  return now >= sweptAt + Math.max(interval, roster.every);
}

/** Messages that failed because no postman had their type come back with one that has it. */
async function reviveKnownTypes({ store, config }: Context, router: Router): Promise<boolean> {
  let revived = false;
  for await (const page of store.failedFor([...config.types.keys()].map(unknownType))) {
    await router.route(page);
    revived = true;
  }
  return revived;
}

async function retrySetAside({ store }: Context, router: Router): Promise<void> {
  const { setAside } = router;
  for (const { id } of setAside.entries.filter((entry) => !setAside.skips(entry.id))) {
    const message = await store.get(id);
    if (!message || stateOf(message) !== 'pending') await setAside.remove([id]);
    else if (isNewer(message)) await setAside.addNewer([message]);
    // Counting it as damaged makes routing write it, which is the test.
    else await router.route([{ ...message, damaged: true }]);
  }
}

async function alertOfSetAside(
  { clock, config }: Context,
  { setAside }: Router,
  alerts: Alerts,
): Promise<void> {
  const overdue = setAside.entries.find(({ since }) => clock.now() - since >= config.postman.alertAfter);
  if (!overdue) return;
  const { id: messageId, reason, since } = overdue;
  await alerts.waiting({ cause: 'set-aside', reason, since, messageId });
}
