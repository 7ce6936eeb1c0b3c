import { createReadStream } from 'node:fs';
import { readUpTo } from '../../support/async/streams.js';
import { codeOf, HookpostError } from '../../support/errors.js';
import { type Decoded, decodeText } from '../../support/text/encoding.js';
import { MAX_BYTES } from '../../support/units/limits.js';
import { formatBytes } from '../../support/units/size.js';

/** A file's bytes, or undefined when there is none. */
export async function readBytes(file: string, maxBytes = MAX_BYTES.settings): Promise<Buffer | undefined> {
  let bytes: Buffer | undefined;
  try {
    bytes = await readUpTo(createReadStream(file), maxBytes);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw new HookpostError('INVALID_SETTINGS', `Cannot read ${file} (${codeOf(error)}).`);
  }
  if (bytes) return bytes;
  throw new HookpostError(
    'INVALID_SETTINGS',
    `${file} is larger than the limit of ${formatBytes(maxBytes)}.`,
  );
}

/** A text file with LF line ends, or undefined when there is none. */
export async function readOptional(file: string): Promise<Decoded | undefined> {
  const bytes = await readBytes(file);
  if (!bytes) return undefined;
  const { text, isGuess } = decodeText(bytes);
  return { text: text.replace(/\r\n?/g, '\n'), isGuess };
}
