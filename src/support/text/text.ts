const CONTROLS = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Spells out the characters that could steer a terminal. Line breaks and tabs stay. */
export function printable(text: string): string {
  return text.replace(CONTROLS, (character) =>
    character === '\n' || character === '\t' ? character : unicodeEscape(character),
  );
}

/** With a space for each character that could break a line, or reorder the letters after it. */
export function withoutControls(text: string): string {
  return text.replace(CONTROLS, ' ');
}

/** Leaves no tag and no character reference. Quotes stay as they are. */
export function escapeTags(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** One UTF-16 unit as JavaScript, JSON and Firestore's rules spell it. */
export function unicodeEscape(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** One line of at most `max` UTF-16 units, cut between characters. */
export function excerpt(text: string, max: number): string {
  return shortened(text.replace(/\s+/g, ' ').trim(), max);
}

/** As `excerpt`, with its line breaks. */
export function shortened(text: string, max: number): string {
  return text.length <= max ? text : `${text.slice(0, characterBoundary(text, max - 1))}…`;
}

/** An excerpt that looks only at the start of a long text. */
export function opening(text: string, max: number): string {
  return excerpt(text.length > 10 * max ? text.slice(0, characterBoundary(text, 10 * max)) : text, max);
}

let graphemes: Intl.Segmenter | undefined;

/** The nearest position at or before `index` that is inside no emoji or accented letter. */
export function characterBoundary(text: string, index: number): number {
  const isBetweenAscii = /^[ -~]{2}$/.test(text.slice(index - 1, index + 1));
  if (isBetweenAscii) return index;
  graphemes ??= new Intl.Segmenter();
  const start = graphemes.segment(text.slice(0, index + 2)).containing(index)?.index ?? index;
  // Stacked accents can make one character longer than any post; those are cut between code points.
  if (index - start < 64) return start;
  return (text.codePointAt(index - 1) ?? 0) > 0xffff ? index - 1 : index;
}

/** In lower case and without accents, for comparing. */
export function fold(text: string): string {
  return normalized(text, 'NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .toLowerCase();
}

/** With the digits of any script as 0 to 9. Unicode has each script's ten in a row. */
export function asciiDigits(text: string): string {
  return text.replace(/[^\P{Nd}0-9]/gu, (digit) => {
    const point = digit.codePointAt(0) ?? 0;
    let before = 0;
    while (/\p{Nd}/u.test(String.fromCodePoint(point - before - 1))) before++;
    return String(before % 10);
  });
}

/** Normalising sorts each run of accents, in quadratic time. So a long run is broken by U+034F, an unseen accent. */
export function normalized(text: string, form: 'NFD' | 'NFKC'): string {
  return text.replace(/[\p{M}\uff9e\uff9f]{30}/gu, '$&\u034f').normalize(form);
}

/** The number of the line that holds an offset. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (const { index } of text.matchAll(/\r\n?|\n/g)) {
    if (index >= offset) break;
    line++;
  }
  return line;
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** The candidate that the fewest edits lead to. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const distanceTo = (candidate: string) =>
    distance(word.slice(0, 64).toLowerCase(), candidate.toLowerCase());
  return [...candidates].sort((a, b) => distanceTo(a) - distanceTo(b))[0];
}

/** The number of letters to add, remove or replace. */
export function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const [replace = 0, remove = 0, insert = 0] = [row[j], row[j + 1], next[j]];
      next.push(Math.min(replace + (a[i] === b[j] ? 0 : 1), remove + 1, insert + 1));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}
