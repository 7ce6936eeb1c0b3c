import { importLines } from '../../operations/archive/import.js';
import { mistake } from '../../support/errors.js';
import { MAX_BYTES } from '../../support/units/limits.js';
import { formatOf } from '../import/formats.js';
import type { HistoryFlags } from '../import/history.js';
import { linesOf, openInput, withSource } from '../import/input.js';
import { runImport } from '../import/run.js';
import { configOf, type Invocation } from '../invocation.js';
import { note } from '../terminal.js';

export async function run(invocation: Invocation<HistoryFlags & { type?: string }>) {
  const { type, config: _, ...flags } = invocation.options;
  const config = await configOf(invocation);
  const input = await openInput(invocation.args[0] ?? '-');
  const format = formatOf(input.start);
  if (typeof format === 'object') throw mistake(`${input.name} ${format.problem}.`);

  if (format === 'table') {
    const example = config.types.keys().next().value;
    if (type === undefined)
      throw mistake(
        `${input.name} is not what \`hookpost export\` writes as JSON Lines; to import a CSV, name the type of its messages, as in --type ${example}.`,
      );
    const { importHistory } = await import('../import/history.js');
    return withSource(input, (source) => importHistory(config, source, type, flags));
  }

  if (type !== undefined || Object.keys(flags).length) {
    const isOwn =
      "is Hookpost's own export, which is restored as it is. --type and the other flags are for a CSV";
    throw mistake(`${input.name} ${format === 'empty' ? 'is empty' : isOwn}.`);
  }
  const bad = (line: number, problem: string) => note(`Skipped line ${line}: ${problem}.`);
  return runImport(config, 'line', (store, progress) =>
    importLines(config, store, linesOf(input, MAX_BYTES.message), { bad, progress }),
  );
}
