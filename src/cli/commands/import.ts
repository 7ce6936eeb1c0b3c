import { importLines } from '../../operations/archive/import.js';
import { plural } from '../../support/text/text.js';
import { MAX_BYTES } from '../../support/units/limits.js';
import { indexWithProgress } from '../indexing.js';
import { linesOf } from '../input.js';
import { configOf, type Invocation, withQueue } from '../invocation.js';
import { note, print, withProgress } from '../terminal.js';

export async function run(invocation: Invocation) {
  const [file = '-'] = invocation.args;
  const bad = (line: number, problem: string) => note(`Skipped line ${line}: ${problem}.`);
  const report = await withQueue(configOf(invocation), async ({ store }, config) => {
    const imported = await withProgress('Importing', (progress) =>
      importLines(config, store, linesOf(file, MAX_BYTES.message), { bad, progress }),
    );
    await indexWithProgress(store);
    return imported;
  });
  print(
    `Imported ${plural(report.imported, 'message')}; ${report.present} already there; ${plural(report.bad, 'bad line')}.`,
  );
  return report.bad ? 1 : 0;
}
