// Which messages are past the time that `keep` gives them.
import { type Config, isBilled } from '../../config/config.js';
import { FINISHED_STATES } from '../../messages/type.js';
import { isNewer, type State, type Stored } from '../../queue/message.js';
import { waitingReplies } from '../../queue/notes.js';
import { isWanted } from '../../queue/search.js';
import type { Store } from '../../queue/store.js';
import { type Gap, gapsUpTo, type Heartbeat } from '../../records/kinds/heartbeat.js';

/** One look at the queue deletes no more. */
export const MOST_AT_ONCE = 5000;

/** A gap of up to this share of the time to keep is believed. A wrong one then does little harm. */
const HARMLESS_GAP = 0.1;

export interface Limit {
  type: string;
  state: State;
  keep: number;
}

export interface Deadline extends Limit {
  /** What was written before this time is past it. */
  before: number;
  /** The gaps that did not count as time. */
  skipped: Gap[];
}

/** Only of the types that these settings have, and never for a pending message. */
export function limitsOf({ types }: Config): Limit[] {
  return [...types.values()].flatMap(({ name: type, keep }) =>
    FINISHED_STATES.flatMap((state) => (keep[state] ? { type, state, keep: keep[state] } : [])),
  );
}

/**
 * This machine's clock may have jumped ahead. Firestore has a clock of its own to go by. On SQLite a jump looks like
 * a long time without a postman, so such a gap does not count.
 */
export async function deadlinesOf(
  config: Config,
  store: Store,
  heartbeat: Heartbeat,
  now: number,
): Promise<Deadline[]> {
  const limits = limitsOf(config);
  if (!limits.length) return [];
  const time = isBilled(config) ? (await store.census({ isQuick: true })).at : now;
  const gaps = isBilled(config) ? [] : gapsUpTo(now, heartbeat, store.writtenAt);
  return limits.map((limit) => deadlineOf(limit, time, gaps));
}

function deadlineOf(limit: Limit, now: number, gaps: Gap[]): Deadline {
  const skipped: Gap[] = [];
  let before = now - limit.keep;
  for (const gap of gaps.toSorted((a, b) => b.to - a.to)) {
    const length = gap.to - gap.from;
    if (gap.to <= before || length <= limit.keep * HARMLESS_GAP) continue;
    before -= length;
    skipped.push(gap);
  }
  return { ...limit, before, skipped };
}

/** A reply is stored with its message, so that stays until the reply has left. */
export function isPast(message: Stored, { type, state, before }: Deadline): boolean {
  if (isNewer(message) || waitingReplies(message).length) return false;
  return isWanted(message, { type, state }) && message.createdAt < before;
}

interface Look {
  /** Hears of each message that was read for nothing. */
  passedOver?(): void;
  stopping?: AbortSignal;
}

/** Up to `MOST_AT_ONCE` of them. */
export async function* pastTheirTime(
  store: Store,
  deadlines: readonly Deadline[],
  { passedOver, stopping }: Look = {},
): AsyncIterable<Stored> {
  let count = 0;
  for (const deadline of deadlines) {
    const { type, state, before } = deadline;
    for await (const message of store.find({ order: 'newest', type, state, until: before })) {
      if (!isPast(message, deadline)) {
        passedOver?.();
        continue;
      }
      yield message;
      if (++count === MOST_AT_ONCE || stopping?.aborted) return;
    }
  }
}
