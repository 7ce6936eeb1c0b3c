// Editors curl quotes as they are typed, and each language curls them its own way: “a”, „a“, ”a”, « a », »a«.
// So any mark of a family may open or close a quotation, and its place says which it does.
const SINGLE = "'‘’‚";
const FAMILIES = ['"“”„', SINGLE, '«»', '‹›'];

export const QUOTES = FAMILIES.join('');

export function familyOf(mark: string | undefined): string | undefined {
  return mark ? FAMILIES.find((family) => family.includes(mark)) : undefined;
}

export function mayBeApostrophe(mark: string): boolean {
  return mark === "'" || mark === '’';
}

/** How much of a text is left without the run of these characters at its end. `/[…]+$/` takes quadratic time. */
export function lengthWithout(text: string, characters: string): number {
  let length = text.length;
  while (length > 0 && characters.includes(text.charAt(length - 1))) length--;
  return length;
}

const LEADING = new RegExp(`^[${QUOTES}\`]+`);

/** A word without the quotes or backticks around it. */
export function unquoted(word: string): string {
  return word.slice(0, lengthWithout(word, `${QUOTES}\``)).replace(LEADING, '');
}

/** For a text that starts with a quote, the index of the one that closes it. */
export function closingQuote(text: string): number | undefined {
  const family = familyOf(text[0]) ?? '';
  let depth = 1;
  for (let index = 1; index < text.length; index++) {
    const mark = text.charAt(index);
    if (!family.includes(mark)) continue;
    const startsWord = /[\s(]/.test(text.charAt(index - 1));
    const beforeLetter = /[\p{L}\p{N}]/u.test(text.charAt(index + 1));
    const isApostrophe = family === SINGLE && beforeLetter && (!startsWord || mark === '’');
    if (isApostrophe) continue;
    depth += startsWord && beforeLetter ? 1 : -1;
    if (depth === 0) return index;
  }
  return undefined;
}
