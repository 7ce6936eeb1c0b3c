// The spam that gathers for the owner's next notice. It has ids and no text, and never expires.
import * as z from 'zod';
import {
  type Config,
  destinationNamed,
  destinationsOfType,
  hasClients,
  isReadByPeople,
  sendsTo,
  typesSentTo,
} from '../../config/config.js';
import { latestNextTry } from '../../queue/stored-times.js';
import { isAhead } from '../../support/async/clock.js';
import { DAY } from '../../support/units/duration.js';
import type { RecordKind, Records } from '../records.js';
import { fields, listOf, mapOf, optionalNumber, parse } from '../schema.js';

/** Of one type's untold messages, and of those that were told. */
const MOST_IDS = 200;

const untold = fields({
  type: z.string(),
  /** By their rank, and then by age. The last is the first to be listed. */
  ids: listOf(z.string()),
  /** By id, where that is not 0. */
  ranks: mapOf(z.number()),
  /** How many there are besides. */
  earlier: z.number().catch(0),
});

/** A destination that gets notices. */
const reader = fields({
  destination: z.string(),
  toldAt: optionalNumber,
  /** A postman is at work on the next notice until then, or has found its messages not saved yet. */
  notBefore: optionalNumber,
  tries: optionalNumber,
});

const schema = fields({
  untold: listOf(untold),
  /** Two postmen may screen one message, and the slower must not have it told again. */
  told: listOf(z.string()),
  tellings: listOf(reader),
});

export type Untold = z.infer<typeof untold>;
type Reader = z.infer<typeof reader>;

export interface Caught {
  id: string;
  type: string;
  /** The higher, the more it looks like a person's. By default 0. */
  rank?: number;
}

export interface GatheredSpam extends Omit<z.infer<typeof schema>, 'tellings'> {
  /** Stored as `tellings`. */
  readers: Reader[];
}

export function spamNoticeRecord(config: Config): RecordKind<GatheredSpam> {
  return {
    id: 'held',
    read(stored) {
      const { tellings, ...record } = parse(schema, stored);
      return { ...record, readers: tellings };
    },
    write: ({ readers: tellings, ...record }) => ({ ...record, tellings }),
    dueAt(record, now) {
      const times = [...config.destinations.keys()].map((name) => noticeDueAt(config, record, name, now));
      const first = Math.min(...times);
      return first < Infinity ? Math.max(first, now) : undefined;
    },
    isCached: true,
  };
}

/** Where a type's spam is told of. A notice quotes it, and so goes to no destination of another client. */
export function readerOf(config: Config, type: string): string | undefined {
  const { alertTo } = config.postman;
  const isAnothers = (name: string) =>
    hasClients(config) && !sendsTo(config, type, name) && typesSentTo(config, name).length > 0;
  if (alertTo && !isAnothers(alertTo)) return alertTo;
  // A type that has left the settings goes by the others.
  const types = config.types.has(type) ? [type] : [...config.types.keys()];
  return types
    .flatMap((name) => destinationsOfType(config, name))
    .find((name) => isReadByPeople(destinationNamed(config, name)) && !isAnothers(name));
}

export function untoldAt(config: Config, record: GatheredSpam, destination: string): Untold[] {
  return record.untold.filter(({ type }) => readerOf(config, type) === destination);
}

/** A time that a clock wrote while it ran ahead counts for nothing. */
export function noticeDueAt(config: Config, record: GatheredSpam, destination: string, now: number): number {
  if (!untoldAt(config, record, destination).length) return Infinity;
  const { toldAt, notBefore = 0 } = record.readers.find((each) => each.destination === destination) ?? {};
  const nextDay = toldAt === undefined || isAhead(toldAt, now) ? 0 : toldAt + DAY;
  const waitsTooLong = isAhead(notBefore, latestNextTry(now, config.postman.lease));
  return Math.max(nextDay, waitsTooLong ? 0 : notBefore);
}

/**
 * Notes messages, the oldest first, for the next notice. One that is noted already is left out. Resolves to the
 * destinations whose notice has fallen due by that.
 */
export async function gatherSpam(
  config: Config,
  records: Records,
  caught: readonly Caught[],
): Promise<string[]> {
  const types = [...new Set(caught.map(({ type }) => type))].filter((type) => readerOf(config, type));
  if (!types.length) return [];
  let fallenDue: string[] = [];
  await records.change(spamNoticeRecord(config), (record, now) => {
    const grown = types.reduce((sum, type) => withUntold(sum, type, caught), record);
    const isDue = (state: GatheredSpam, name: string) => noticeDueAt(config, state, name, now) <= now;
    fallenDue = [...config.destinations.keys()].filter((name) => isDue(grown, name) && !isDue(record, name));
    return grown === record ? undefined : grown;
  });
  return fallenDue;
}

export function rankIn({ ranks }: Pick<Untold, 'ranks'>, id: string): number {
  return Object.hasOwn(ranks, id) ? (ranks[id] ?? 0) : 0;
}

/** Where there are too many, those of the lowest rank are only counted, so that no flood pushes a person out. */
function withUntold(record: GatheredSpam, type: string, caught: readonly Caught[]): GatheredSpam {
  const known = record.untold.find((each) => each.type === type) ?? { type, ids: [], ranks: {}, earlier: 0 };
  const all = new Map(known.ids.map((id) => [id, rankIn(known, id)]));
  for (const { id, rank = 0 } of caught.filter((each) => each.type === type))
    if (!all.has(id) && !record.told.includes(id)) all.set(id, rank);
  if (all.size === known.ids.length) return record;

  const kept = [...all].sort(([, a], [, b]) => a - b).slice(-MOST_IDS);
  const grown = {
    type,
    ids: kept.map(([id]) => id),
    ranks: Object.fromEntries(kept.filter(([, rank]) => rank)),
    earlier: known.earlier + all.size - kept.length,
  };
  return { ...record, untold: [...record.untold.filter((each) => each !== known), grown] };
}

/** Without what a notice has dealt with. What was caught meanwhile stays. */
export function withoutUntold(record: GatheredSpam, done: readonly Untold[]): GatheredSpam {
  const rest = record.untold.map((each) => {
    const { ids = [], earlier = 0 } = done.find(({ type }) => type === each.type) ?? {};
    const pushedOutMeanwhile = ids.filter((id) => !each.ids.includes(id)).length;
    return {
      ...each,
      ids: each.ids.filter((id) => !ids.includes(id)),
      earlier: Math.max(each.earlier - earlier - pushedOutMeanwhile, 0),
    };
  });
  const told = [...record.told, ...done.flatMap(({ ids }) => ids)].slice(-MOST_IDS);
  return { ...record, untold: rest.filter(({ ids }) => ids.length), told };
}

export function withReader(record: GatheredSpam, changed: Reader): GatheredSpam {
  const others = record.readers.filter(({ destination }) => destination !== changed.destination);
  return { ...record, readers: [...others, changed] };
}
