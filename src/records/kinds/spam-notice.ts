// The spam that gathers for the owner's next notice. It has ids and no text, and never expires.
import * as z from 'zod';
import { type Config, destinationNamed, waysOf } from '../../config/config.js';
import { kindOf } from '../../destinations/index.js';
import { latestNextTry } from '../../queue/stored-times.js';
import { isAhead } from '../../support/async/clock.js';
import { DAY } from '../../support/units/duration.js';
import type { RecordKind } from '../records.js';
import { fields, listOf, optionalNumber, parse } from '../schema.js';

/** Of one type's untold messages, and of those that were told. */
const MOST_IDS = 200;

const untold = fields({
  type: z.string(),
  /** The newest last. */
  ids: listOf(z.string()),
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

/** Where the owner hears of a type's spam. A type that has left the settings goes by the others. */
export function readerOf(config: Config, type: string): string | undefined {
  const types = config.types.has(type) ? [type] : [...config.types.keys()];
  const isReadByPeople = (name: string) => {
    const destination = destinationNamed(config, name);
    return !destination.confirm && !kindOf(destination).isForPrograms;
  };
  return config.postman.alertTo ?? types.flatMap((name) => waysOf(config, name)).find(isReadByPeople);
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

/** The very same record if it knows of the message already. */
export function withUntold(record: GatheredSpam, { id, type }: { id: string; type: string }): GatheredSpam {
  const known = record.untold.find((each) => each.type === type) ?? { type, ids: [], earlier: 0 };
  if (record.told.includes(id) || known.ids.includes(id)) return record;
  const ids = [...known.ids, id].slice(-MOST_IDS);
  const grown = { type, ids, earlier: known.earlier + known.ids.length + 1 - ids.length };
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
