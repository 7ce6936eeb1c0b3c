// The file that `import` was given: its start, which tells its kind, and then its bytes or its lines.
import { stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import type { Source } from '../../operations/archive/history/decoding.js';
import { mistake } from '../../support/errors.js';
import { Spool } from '../../support/spool.js';
import { encodingOfStart, SAVE_AS_UTF8 } from '../../support/text/encoding.js';
import { bytesOf, nameOf } from '../input.js';
import { fromStart } from '../project/find.js';

/** An input's kind is told by so many of its first bytes. */
const START = 64 * 1024;

export interface Input {
  file: string;
  name: string;
  start: Buffer;
  /** From its first byte on. It can be read once. */
  bytes: AsyncIterable<Buffer>;
  close(): Promise<unknown>;
}

export async function openInput(file: string): Promise<Input> {
  const iterator = bytesOf(file)[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < START) {
    const { done, value } = await iterator.next();
    if (done) break;
    start = Buffer.concat([start, value]);
  }
  async function* bytes() {
    yield start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { file, name: nameOf(file), start, bytes: bytes(), close: async () => iterator.return?.() };
}

/** For work that reads the input more than once. What comes through a pipe waits in a temporary file for that. */
export async function withSource<Result>(
  { file, name, bytes, close }: Input,
  work: (source: Source) => Promise<Result>,
): Promise<Result> {
  if (file !== '-' && (await stat(fromStart(file))).isFile()) {
    await close();
    return work({ name, bytes: () => bytesOf(file) });
  }
  const spool = new Spool(tmpdir());
  async function* spooled() {
    for (let position = 0; position < spool.size; position += START) yield await spool.read(position, START);
  }
  try {
    for await (const chunk of bytes) await spool.append(chunk);
    return await work({ name, bytes: spooled });
  } finally {
    await spool.close();
  }
}

/** One line at a time. One of more than `maxLength` is given as soon as that shows, cut short but still too long. */
export async function* linesOf(input: Input, maxLength: number): AsyncIterable<string> {
  // Undefined while the rest of a line that was too long is skipped.
  let line: string | undefined = '';
  let afterReturn = false;
  for await (const text of textOf(input)) {
    // A chunk may end between the two halves of a CRLF.
    const pieces = text.slice(afterReturn && text.startsWith('\n') ? 1 : 0).split(/\r\n?|\n/);
    afterReturn = text.endsWith('\r');
    for (const [index, piece] of pieces.entries()) {
      if (index > 0 && line !== undefined) yield line;
      if (index > 0) line = '';
      if (line === undefined) continue;
      line += piece;
      if (line.length <= maxLength) continue;
      yield line;
      line = undefined;
    }
  }
  if (line) yield line;
}

/** PowerShell's `>` writes UTF-16, so that is read too. */
async function* textOf({ name, bytes }: Input): AsyncIterable<string> {
  let decoder: TextDecoder | undefined;
  for await (const chunk of bytes) {
    decoder ??= new TextDecoder(encodingOfStart(chunk) ?? 'utf-8', { fatal: true });
    try {
      yield decoder.decode(chunk, { stream: true });
    } catch {
      throw mistake(`${name} is not UTF-8 or UTF-16 text. ${SAVE_AS_UTF8}, and import it again.`);
    }
  }
}
