// `import FILE.csv --type T`.
import { type Config, typeNamed } from '../../config/config.js';
import type { Source } from '../../operations/archive/history/decoding.js';
import { type History, type HistoryOptions, readHistory } from '../../operations/archive/history/history.js';
import { importItems } from '../../operations/archive/import.js';
import { passing } from '../../support/async/batches.js';
import { mistake } from '../../support/errors.js';
import { encodingNamed } from '../../support/text/encoding.js';
import { plural } from '../../support/text/text.js';
import { isZone, Zone } from '../../support/units/zone.js';
import { note, print } from '../terminal.js';
import { printReading } from './explain.js';
import { runImport } from './run.js';
import { Summary } from './summary.js';

export interface HistoryFlags {
  spam?: boolean;
  dryRun?: boolean;
  dayFirst?: boolean;
  monthFirst?: boolean;
  zone?: string;
  dateColumn?: string;
  encoding?: string;
}

/** More bad rows than these are only counted. */
const MOST_NAMED = 20;

/** Resolves to the exit status. */
export async function importHistory(config: Config, source: Source, type: string, flags: HistoryFlags) {
  const options = optionsOf(config, type, flags);
  const history = await readHistory(source, options);
  if (history.encoding.warning) note(`Warning: ${history.encoding.warning}`);
  if (flags.dryRun) printReading(history);
  history.dating.check();

  const summary = new Summary(options.type);
  let skipped = 0;
  function bad(row: number, problem: string): void {
    if (++skipped <= MOST_NAMED) note(`${flags.dryRun ? 'Would skip' : 'Skipped'} row ${row}: ${problem}.`);
  }
  const items = passing(history.items(), ({ message }) => {
    if (typeof message === 'object') summary.add(message);
  });

  if (flags.dryRun) {
    for await (const { number, message } of items) if (typeof message === 'string') bad(number, message);
    print(`Would import ${summary.explain()}; ${plural(skipped, 'bad row')}.`);
  } else
    await runImport(config, 'row', (store, progress) => importItems(config, store, items, { bad, progress }));
  for (const remark of remarksOn(config, options, history, summary)) if (remark) note(remark);
  return skipped ? 1 : 0;
}

function optionsOf(config: Config, name: string, flags: HistoryFlags): HistoryOptions {
  const { spam = false, dayFirst, monthFirst, zone, dateColumn, encoding } = flags;
  const type = typeNamed(config, name);
  if (type.raw) throw mistake(`The type ${name} takes finished Slack bodies, and no forms. Name another.`);
  if (dayFirst && monthFirst) throw mistake('Give --day-first or --month-first, and not both.');
  if (zone !== undefined && !isZone(zone))
    throw mistake(`--zone must be a time zone, as in Europe/Paris, and not "${zone}".`);
  if (encoding !== undefined && !encodingNamed(encoding))
    throw mistake(`--encoding must be one that browsers know, as in windows-1250, and not "${encoding}".`);
  return {
    type,
    isSpam: spam,
    order: (dayFirst && 'day-first') || (monthFirst && 'month-first') || undefined,
    zone: zone === undefined ? zone : new Zone(zone),
    dateColumn,
    encoding: encoding === undefined ? encoding : encodingNamed(encoding),
  };
}

function remarksOn({ spam }: Config, { type, zone }: HistoryOptions, history: History, summary: Summary) {
  const { ofOtherTypes, dating } = history;
  return [
    dating.needsZone &&
      !zone &&
      'Times without a zone are read as UTC. For another, add --zone, as in Europe/Paris.',
    ofOtherTypes && `Left out: ${plural(ofOtherTypes, 'row')} of other types than ${type.name}.`,
    summary.pastKeep &&
      `Warning: keep will have a postman delete ${summary.pastKeep} of them, which are past their time.`,
    summary.spam && !spam.learn && 'To have more like this spam held, set spam.learn to true.',
  ];
}
