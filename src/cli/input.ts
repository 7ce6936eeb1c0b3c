import { open } from 'node:fs/promises';
import { codeOf, mistake } from '../support/errors.js';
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
