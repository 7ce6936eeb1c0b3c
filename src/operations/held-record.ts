// The shared record of the held messages that the owner has yet to hear of. It has their ids, and no text.
import { type Config, destinationNamed, waysOf } from '../config/config.js';
import { kindOf } from '../destinations/index.js';
import { isAhead, isNoticeTooLate } from '../queue/stored-times.js';
import { DAY } from '../support/units/duration.js';

export const HELD_KEY = 'held';

/** Of one type's untold messages, and of those that were told. */
const MOST_IDS = 200;

export interface Untold {
  type: string;
  /** The newest last. */
  ids: string[];
  /** How many there are besides. */
  earlier: number;
}

/** The notices to one destination. */
export interface Telling {
  destination: string;
  toldAt?: number;
  /** The next is being posted, or backs off, until then. */
  notBefore?: number;
  tries?: number;
  /** The destination would not take a notice that quotes spam. */
  withoutText?: boolean;
}

export interface HeldRecord {
  untold: Untold[];
  /** Two workers may screen one message, and the slower must not have it told again. */
  told: string[];
  tellings: Telling[];
}

export function wholeHeldRecord(stored: Partial<HeldRecord> = {}): HeldRecord {
  const listIn = <Item>(list: Item[] | undefined) => (Array.isArray(list) ? list : []);
  return { untold: listIn(stored.untold), told: listIn(stored.told), tellings: listIn(stored.tellings) };
}

/** Where the owner hears of a type's held messages. A type that has left the settings goes by the others. */
export function readerOf(config: Config, type: string): string | undefined {
  const types = config.types.has(type) ? [type] : [...config.types.keys()];
  const isReadByPeople = (name: string) => {
    const destination = destinationNamed(config, name);
    return !destination.confirm && !kindOf(destination).isForPrograms;
  };
  return config.postman.alertTo ?? types.flatMap((name) => waysOf(config, name)).find(isReadByPeople);
}

export function untoldAt(config: Config, { untold }: HeldRecord, destination: string): Untold[] {
  return untold.filter(({ type }) => readerOf(config, type) === destination);
}

export function tellingAt({ tellings }: HeldRecord, destination: string): Telling {
  return tellings.find((each) => each.destination === destination) ?? { destination };
}

/** A time that a clock wrote while it ran ahead counts for nothing. */
export function noticeDueAt(config: Config, record: HeldRecord, destination: string, now: number): number {
  if (!untoldAt(config, record, destination).length) return Infinity;
  const { toldAt, notBefore = 0 } = tellingAt(record, destination);
  const nextDay = toldAt === undefined || isAhead(toldAt, now) ? 0 : toldAt + DAY;
  const waitsTooLong = isNoticeTooLate(notBefore, now, config.postman.lease);
  return Math.max(nextDay, waitsTooLong ? 0 : notBefore);
}

/** Adds a message in place. Says whether it was new. */
export function addUntold(record: HeldRecord, { id, type }: { id: string; type: string }): boolean {
  const known = record.untold.find((each) => each.type === type);
  if (record.told.includes(id) || known?.ids.includes(id)) return false;
  const untold = known ?? { type, ids: [], earlier: 0 };
  if (!known) record.untold.push(untold);
  untold.ids.push(id);
  untold.earlier += untold.ids.splice(0, untold.ids.length - MOST_IDS).length;
  return true;
}

/** Takes out, in place, what a notice has dealt with. What was held meanwhile stays. */
export function removeUntold(record: HeldRecord, done: readonly Untold[]): void {
  for (const { type, ids, earlier } of done) {
    const untold = record.untold.find((each) => each.type === type);
    if (!untold) continue;
    const rest = untold.ids.filter((id) => !ids.includes(id));
    const pushedOutMeanwhile = ids.length - (untold.ids.length - rest.length);
    Object.assign(untold, { ids: rest, earlier: Math.max(untold.earlier - earlier - pushedOutMeanwhile, 0) });
  }
  record.untold = record.untold.filter(({ ids }) => ids.length);
  record.told = [...record.told, ...done.flatMap(({ ids }) => ids)].slice(-MOST_IDS);
}

export function setTelling(record: HeldRecord, telling: Telling): void {
  record.tellings = [
    ...record.tellings.filter(({ destination }) => destination !== telling.destination),
    telling,
  ];
}
