// A list of the inbox as CSV.
import { type Config, isBilled } from '../config/config.js';
import { csvRow, toCsv } from '../operations/archive/csv.js';
import { allFound, type Search } from '../operations/messages/find.js';
import type { Store } from '../queue/store.js';
import { inBatches } from '../support/async/batches.js';
import { streamOf } from '../support/async/streams.js';
import type { Reader } from './context.js';

/** Of the messages that one export looks through, where each is billed. */
export function mostExported(config: Config): number {
  return isBilled(config) ? 5000 : Infinity;
}

export function exportCsv(config: Config, store: Store, reader: Reader, search: Search) {
  return streamOf(inChunks(linesOf(config, store, reader, search)));
}

async function* inChunks(lines: AsyncIterable<string>): AsyncIterable<Buffer> {
  for await (const batch of inBatches(lines, 50_000, (line) => line.length))
    yield Buffer.from(batch.join(''));
}

/** An export that is cut short says so in its last row. */
async function* linesOf(
  config: Config,
  store: Store,
  { viewer, times: { zone } }: Reader,
  search: Search,
): AsyncIterable<string> {
  const mostRead = mostExported(config);
  let stoppedOn: string | undefined;
  const messages = allFound(store, viewer, search, {
    mostRead,
    cutShort({ createdAt }) {
      stoppedOn = zone.dayOf(createdAt);
    },
  });
  yield* toCsv(config, messages, { types: viewer.types, zone, hasNotes: true });
  if (!stoppedOn) return;
  const rest = `For older ones, export up to ${stoppedOn}, or run: hookpost export --format csv`;
  yield csvRow([`Only the newest ${mostRead.toLocaleString('en')} messages were read. ${rest}`]);
}
