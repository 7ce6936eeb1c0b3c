// Finds the pending messages that a postman has yet to see, for few reads. Firestore has no query for them, so a census
// tells whether there are any, and only then are messages read: the newest, or in a sweep all that are pending.
import { isBilled } from '../../config/config.js';
import { type Stored, stateOf } from '../../queue/message.js';
import type { Census } from '../../queue/query.js';
import { type SurveyNote, surveyRecord } from '../../records/kinds/survey.js';
import { inBatches } from '../../support/async/batches.js';
import { SECOND } from '../../support/units/duration.js';
import type { Context } from '../context.js';
import { type Beat, beatInterval, type Roster } from '../routing/roster.js';

/** Reading this many messages costs no more than finding out whether to. */
export const FEW = 5;
export const ROUTING_PAGE = 200;
/** For each pending message, the next sweep waits this long. On Firestore that makes 1,920 reads a day. */
const SWEEP_EVERY = { billed: 45 * SECOND, free: 50 };
/** A sweep takes over from a reading of the newest that would be longer than this. */
const MOST_NEWEST = 2000;

interface Surveyor extends Context {
  roster: Roster;
  /** A listener will report what a quick census misses, as far as is known. */
  isWatched: boolean;
  /** Gives the messages as they now stand, but for those that another worker changed first. */
  route(messages: Stored[]): Promise<Stored[]>;
}

/** Resolves to how many messages are pending. After a `beat`, it also mends those that were marked read by hand. */
export async function survey(surveyor: Surveyor, beat: Beat | undefined): Promise<number> {
  const { clock, stopping, roster } = surveyor;
  const startedAt = clock.now();
  const census = await takeCensus(surveyor, beat);
  const isDue = isSweepDue(surveyor, census.pending, startedAt);
  // A quick census counts one that was marked read by hand as pending.
  const mustMend = beat && !census.isQuick;
  if (census.pending > FEW) await surveyBacklog(surveyor, census, isDue);
  else if (census.pending || isDue || mustMend)
    await routeAll(surveyor, census, allPending(surveyor, census));
  if (isDue && !stopping.aborted) await roster.noteSweep(startedAt);
  return census.pending;
}

/** A full census also counts the failed and the spam. Beside a listener only a beat takes one, and among many not each. */
async function takeCensus(
  { store, plan, roster, isWatched }: Surveyor,
  beat: Beat | undefined,
): Promise<Census> {
  const { counted } = roster.record;
  const isQuick = counted ? !beat?.countsAll : isWatched && !beat;
  const census = await store.census({ plan, few: FEW, isQuick });
  const { cost } = census;
  if (!isQuick && cost !== (counted?.cost ?? 0))
    await roster.change((_, at) => ({ counted: cost ? { at, cost } : undefined }));
  return census;
}

/** A sweep finds what no count shows: edits by hand, times that a wrong clock wrote, and the end of a grace. */
function isSweepDue({ config, plan, roster }: Surveyor, pending: number, now: number): boolean {
  const sweptAt = roster.record.sweptAt[plan] ?? -Infinity;
  if (roster.deadlines().some((time) => sweptAt < time && time <= now)) return true;
  const interval = pending * SWEEP_EVERY[isBilled(config) ? 'billed' : 'free'];
  return pending > FEW && now >= sweptAt + Math.max(interval, beatInterval(config));
}

/** Some messages stay outside the plan for good. The note keeps them from being sought at every pass. */
async function surveyBacklog(surveyor: Surveyor, census: Census, mustSweep: boolean): Promise<void> {
  const { records, plan, stopping } = surveyor;
  const { value: note } = await records.recall(surveyRecord(plan));
  const newest = mustSweep ? undefined : await readNewest(surveyor, census, note);
  const left = await routeAll(surveyor, census, newest ?? allPending(surveyor, census));
  // A quick census may have missed some of those that the note has.
  const unrouted = census.isQuick ? Math.max(left.unrouted, note.unrouted) : left.unrouted;
  const hasReadInVain = left.all > 0 && newest?.length !== 0;
  if (stopping.aborted || (unrouted === note.unrouted && !hasReadInVain)) return;
  await records.change(surveyRecord(plan), () => ({ all: left.all, unrouted, through: census.at }));
}

/** Those that were written since the note, the oldest first. Undefined if they cannot be all that is new. */
async function readNewest(
  { store, plan }: Surveyor,
  census: Census,
  note: SurveyNote,
): Promise<Stored[] | undefined> {
  const sought = census.unrouted - note.unrouted;
  const patience = Math.min(census.pending, MOST_NEWEST);
  if (!census.outsidePlan) return [];
  if (sought > patience / 2) return undefined;

  const read: Stored[] = [];
  let found = 0;
  const span = { since: note.through + 1, until: census.at + 1 };
  for await (const message of store.find({
    order: 'newest',
    ...span,
    asOf: census,
    expected: census.outsidePlan,
  })) {
    if (read.push(message) > patience) return undefined;
    if (isOutside(plan, message) && ++found === census.outsidePlan) break;
  }
  // One that was typed by hand has no time, and a revived or imported one an old one.
  return read.filter(isUnrouted).length < sought ? undefined : read.reverse();
}

function allPending({ store }: Surveyor, census: Census): AsyncIterable<Stored> {
  return store.find({ order: 'any', state: 'pending', asOf: census });
}

/** Gives the census's counts, less the messages that routing has dealt with. */
async function routeAll(
  { plan, route }: Surveyor,
  census: Census,
  messages: AsyncIterable<Stored> | Stored[],
) {
  const left = { all: census.outsidePlan, unrouted: census.unrouted };
  for await (const page of inBatches(messages, ROUTING_PAGE)) {
    const standing = await route(page);
    const fewer = (counts: (message: Stored) => boolean) =>
      page.filter(counts).length - standing.filter(counts).length;
    left.all = Math.max(left.all - fewer((message) => isOutside(plan, message)), 0);
    left.unrouted = Math.max(left.unrouted - fewer(isUnrouted), 0);
  }
  return left;
}

function planOfPending({ hookpost }: Stored): string | undefined {
  return hookpost?.state === 'pending' ? hookpost.plan : undefined;
}

function isOutside(plan: string, message: Stored): boolean {
  return stateOf(message) === 'pending' && planOfPending(message) !== plan;
}

function isUnrouted(message: Stored): boolean {
  return stateOf(message) === 'pending' && !planOfPending(message);
}
