import { open } from 'node:fs/promises';
import { codeOf, mistake } from '../support/errors.js';
import { encodingOfStart, SAVE_AS_UTF8 } from '../support/text/encoding.js';
import { fromStart } from './project/find.js';

/** A file's bytes, or standard input's for `-`. */
export async function* bytesOf(file: string): AsyncIterable<Buffer> {
  try {
    yield* file === '-' ? process.stdin : (await open(fromStart(file))).createReadStream();
  } catch (error) {
    throw mistake(
      codeOf(error) === 'ENOENT'
        ? `The file ${file} does not exist.`
        : `Cannot read ${file} (${codeOf(error)}).`,
    );
  }
}

export function nameOf(file: string): string {
  return file === '-' ? 'Standard input' : file;
}

/** One line at a time. One of more than `maxLength` is given as soon as that shows, cut short but still too long. */
export async function* linesOf(file: string, maxLength: number): AsyncIterable<string> {
  // Undefined while the rest of a line that was too long is skipped.
  let line: string | undefined = '';
  let afterReturn = false;
  for await (const text of textOf(file)) {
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
async function* textOf(file: string): AsyncIterable<string> {
  let decoder: TextDecoder | undefined;
  for await (const chunk of bytesOf(file)) {
    decoder ??= new TextDecoder(encodingOfStart(chunk) ?? 'utf-8', { fatal: true });
    try {
      yield decoder.decode(chunk, { stream: true });
    } catch {
      throw mistake(`${nameOf(file)} is not UTF-8 or UTF-16 text. ${SAVE_AS_UTF8}, and import it again.`);
    }
  }
}
