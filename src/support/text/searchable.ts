// Text as a search compares it. SQLite's index holds such text, so a change to `searchable` needs a migration.
import { asciiDigits, fold, normalized } from './text.js';

/** Each character that has no accent to take off, and then as people type it who lack the key. */
const TYPED_AS = new Map(
  `ßss æae œoe øo łl đd ðd þth ħh ŧt ıi əe ςσ ‘' ’' ʼ' “" ”" „" «" »" −-`
    .split(' ')
    .map((pair) => [pair[0], pair.slice(1)]),
);

/** What is unseen, and the vowel signs of Hebrew and Arabic, which most people leave out. */
const LEFT_OUT = /\p{Cf}|[\u0591-\u05bd]|[\u05c1\u05c2]|\u0640|[\u064b-\u0655]|[\ufe0e\ufe0f]/gu;

const GAPS = '[ ()./-]';
const NUMBER = new RegExp(`\\d(?:${GAPS}{0,3}\\d){6,}`, 'g');
const ONLY_A_NUMBER = new RegExp(`^[(+ ]*${NUMBER.source}\\)?$`);
const TERM = new RegExp(`(?:"([^"]+)"|[(+ ]{0,3}${NUMBER.source}\\)?)(?!\\S)|\\S+`, 'g');

/** A country's calling code, or the 0 or 1 that stands in for it at home. */
const PREFIX =
  /^(?:(?:\+|00)(?:[17]|2[07]|3[0-469]|4[013-9]|5[1-8]|6[0-6]|8[1246]|9[0-58]|\d{3})0?(?=\d{7})|0(?=\d{8})|1(?=\d{10}$))/;

/** One line in lower case, without accents, and in the plainest form of each letter, digit and mark. */
function plain(text: string): string {
  return fold(asciiDigits(normalized(text, 'NFKC')))
    .replace(LEFT_OUT, '')
    .replace(/[^ -~]/g, (character) => TYPED_AS.get(character) ?? character)
    .replace(/\p{Pd}/gu, '-')
    .replace(/\s+/g, ' ')
    .trim();
}

/** The text, and on lines of their own its other spellings: long numbers without their gaps, and "ue" for "ü". */
export function searchable(text: string): string {
  const line = plain(text);
  const numbers = (line.match(NUMBER) ?? []).filter((number) => /\D/.test(number));
  const words = /[äöüø]/i.test(text) ? text.split(/\P{L}+/u).filter((word) => /[äöüø]/i.test(word)) : [];
  const spelledOut = words.map((word) => plain(word.replace(/[äöüø]/gi, '$&e')));
  return [line, ...numbers.map(digitsOf), ...new Set(spelledOut)].join('\n');
}

/** What must all occur in a `searchable` text: a search's words, its phrases in quotes, and its long numbers. */
export function wordsIn(search = ''): string[] {
  return [...plain(search).matchAll(TERM)].flatMap(([whole, phrase]) => {
    // A quote that was never closed is no part of its word.
    const term = phrase?.trim() ?? whole.replace(/^"(?=.)/, '').trim();
    return ONLY_A_NUMBER.test(term) ? partsOfNumber(term, phrase !== undefined) : term || [];
  });
}

/** Numbers with spaces between them may be several, unless they are quoted or begin as a phone number does. */
function partsOfNumber(number: string, isQuoted: boolean): string[] {
  const digits = number.replace(/[^\d+]/g, '');
  if (isQuoted || PREFIX.test(digits)) return [digitsOf(digits.replace(PREFIX, ''))];
  return number
    .split(' ')
    .flatMap((part) => (ONLY_A_NUMBER.test(part) ? digitsOf(part) : (part.match(/\d+/g) ?? [])));
}

function digitsOf(text: string): string {
  return text.replace(/\D/g, '');
}
