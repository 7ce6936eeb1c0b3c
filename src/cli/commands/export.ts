import { once } from 'node:events';
import { exportLines } from '../../operations/archive/archive.js';
import { toCsv } from '../../operations/archive/csv.js';
import { inBatches } from '../../support/async/batches.js';
import { oneOf } from '../arguments.js';
import { type Invocation, withStore } from '../invocation.js';
import { note, withProgress } from '../terminal.js';

export async function run(invocation: Invocation<{ format?: string }>) {
  const format = oneOf('--format', invocation.options.format ?? 'jsonl', ['jsonl', 'csv']);
  const incomplete = new Set<string>();
  await withStore(invocation, (store, config) =>
    withProgress('Exporting', async (progress) => {
      const all =
        format === 'csv'
          ? toCsv(config, store.find({ order: 'any' }))
          : exportLines(store, (id) => incomplete.add(id));
      let count = 0;
      for await (const lines of inBatches(all, 200, (line) => Math.max(line.length / 2000, 1))) {
        if (!process.stdout.write(lines.join(''))) await once(process.stdout, 'drain');
        count += lines.length;
        if (!process.stdout.isTTY) progress(count);
      }
    }),
  );
  for (const id of incomplete) note(`A file of the message ${id} is deleted or damaged, and is left out.`);
  return incomplete.size ? 1 : 0;
}
