// Words in any script and letter case.
import { normalized } from '../support/text/text.js';

/** The scripts that put no spaces between words, for use inside a character class. */
export const UNSPACED = ['Han', 'Hiragana', 'Katakana', 'Thai', 'Lao', 'Khmer', 'Myanmar']
  .map((script) => `\\p{sc=${script}}`)
  .join('')
  .concat('\u30fc');

/** One spelling for every letter case, width and font, without unseen characters. Accents stay: they tell words apart. */
export function plainSpelling(text: string): string {
  const seen = text.replace(/\p{Default_Ignorable_Code_Point}/gu, '');
  // By way of the capitals, "ß" meets "ss" and "ı" meets "i". Greek capitals drop their accents.
  return normalized(seen, 'NFKC')
    .toUpperCase()
    .toLowerCase()
    .replaceAll('i\u0307', 'i')
    .replaceAll('ς', 'σ')
    .replace(/[άέήίόύώ]/g, (letter) => letter.normalize('NFD').charAt(0))
    .replaceAll('\u2019', "'")
    .replace(/\s+/g, ' ');
}

const IS_UNSPACED = new RegExp(`[${UNSPACED}]`, 'u');

/** The dictionary is slow, so it is asked this often at most for one word in one text. */
const MOST_LOOK_UPS = 200;
/** How much text on each side helps it. */
const CONTEXT = 20;
let dictionary: Intl.Segmenter | undefined;

/** Whether a word or phrase stands whole in a text. Both are in plain spelling. */
export function hasWord(text: string, word: string): boolean {
  let lookUps = 0;
  const isEdge = (at: number) =>
    isPlainEdge(text, at) ?? (++lookUps <= MOST_LOOK_UPS && startsWord(text, at));
  for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + 1)) {
    if (isEdge(at) && isEdge(at + word.length)) return true;
  }
  return false;
}

/** Whether a place is outside any word. Undefined where only a dictionary can tell. */
function isPlainEdge(text: string, at: number): boolean | undefined {
  const left = /[\p{L}\p{M}\p{N}]$/u.exec(text.slice(Math.max(at - 2, 0), at))?.[0];
  const right = /^[\p{L}\p{M}\p{N}]/u.exec(text.slice(at, at + 2))?.[0];
  if (!left || !right) return true;
  // Korean joins its particles to a foreign word.
  if (/[a-z]\p{sc=Hangul}/u.test(left + right)) return true;
  return IS_UNSPACED.test(left + right) ? undefined : false;
}

function startsWord(text: string, at: number): boolean {
  dictionary ??= new Intl.Segmenter('en', { granularity: 'word' });
  const from = Math.max(at - CONTEXT, 0);
  return dictionary.segment(text.slice(from, at + CONTEXT)).containing(at - from)?.index === at - from;
}
