// A visitor's name for a file, as one that is safe to show, to put in a header and to save under.
import { characterBoundary } from '../../support/text/text.js';

/** File systems take 255, and a browser may add " (1)". */
const MOST_BYTES = 240;

/** Controls, and what is unseen or reorders letters. The joiners stay, since Persian and emoji need them. */
const UNSEEN = /[\p{Cc}\u2028\u2029]|(?![\u200c\u200d])\p{Cf}/gu;
const RESERVED_ON_WINDOWS = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

export function cleanName(given: string): string {
  const last = given.slice(Math.max(given.lastIndexOf('/'), given.lastIndexOf('\\')) + 1);
  // The end holds the extension. Macs send accents apart from their letters.
  const bounded = last.length > 1000 ? last.slice(0, 900) + last.slice(-100) : last;
  const name = bounded
    .toWellFormed()
    .normalize('NFC')
    .replace(UNSEEN, '')
    .replace(/[<>:"|?*]/g, '_')
    .replace(/\s{2,}/g, ' ')
    .replace(/^[\s.]+|[\s.]+$/g, '');
  return shortened(RESERVED_ON_WINDOWS.test(name) ? `_${name}` : name) || 'file';
}

/** In lower case and without its dot; empty for a name that has none. */
export function extensionOf(name: string): string {
  return /\.([a-z\d_-]{1,20})$/i.exec(name)?.[1]?.toLowerCase() ?? '';
}

function shortened(name: string): string {
  const extension = extensionOf(name);
  const ending = extension && name.slice(-extension.length - 1);
  let stem = name.slice(0, name.length - ending.length);
  while (Buffer.byteLength(stem + ending) > MOST_BYTES)
    stem = stem.slice(0, characterBoundary(stem, Math.min(stem.length - 1, MOST_BYTES)));
  return stem + ending;
}
