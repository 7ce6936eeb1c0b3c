// Whether bytes that were read as Windows-1252 make Western text. Every code page gives some text that way, but
// another's has letters and signs where no Western language puts them.

const LETTER = 'a-zA-ZÀ-ÖØ-öø-ÿŒœŠšŽžŸ';
const PUNCTUATION = '‘’“”«»‹›…–—•·´\u00a0';

/** The accented letters that one word may mix. */
const ALPHABETS = [
  'àâæçéèêëîïôœùûüÿ', // French
  'äöüßé', // German
  'áéíóúüñàèòïç', // Spanish and Catalan
  'áàâãçéêíóôõúü', // Portuguese
  'àèéìíîòóùú', // Italian
  'áéíóúèëïöü', // Dutch
  'æøåéèêóòô', // Danish and Norwegian
  'åäöéüšžáí', // Swedish and Finnish, and names such as Tomáš
  'áðéíóúýþæö', // Icelandic
  'ðøæóúý', // Faroese
];

/** Where these letters stand for Central European ones: ő, ě, ů, ű, ń, ś, ă and ź. */
const MISPLACED_LETTER = /õ(?!e)|[ìù].|(?<!^d|^cr|^m)û$|ñ(?![aeiouáéíóúy])|œ(?![uidnsct])|ã(?![oeisz]|$)|^ð/;

const MISPLACED_SIGNS = [
  /[\x80-\x9f¤¦¨¬¯¸ƒˆ˜]/,
  // Inside a word, before one and after one.
  new RegExp(`(?!(?<=[a-z])[a-z]“)[${LETTER}][“”«»‹›„‚¡¿©€§][${LETTER}]`),
  new RegExp(`(?!º[CFs]\\b|(?<=\\d)[ºª¼½¾])[^\\0-\\x7f${LETTER}${PUNCTUATION}„‚¡¿°µ©®™€§×\u00ad][${LETTER}]`),
  new RegExp(`(?![mnx][²³])[${LETTER}][^\\0-\\x7f${LETTER}${PUNCTUATION}°ºª©®™€£†×\u00ad]`),
  // Two signs that are one East Asian character.
  new RegExp(
    `(?![${PUNCTUATION}¡¿„€£®™©°²³]{2})([^\\0-\\x7f\u00a0${LETTER}])(?!\\1)[^\\0-\\x7f\u00a0${LETTER}]`,
  ),
];

const WORD = new RegExp(`[${LETTER}]+`, 'g');
const NOT_ASCII = /[^\0-\x7f]/g;

export function isWestern(given: string): boolean {
  // In JSON and YAML, the letter of an escape is no part of a word.
  const text = given.replace(/\\[nrt]/g, ' ');
  if (MISPLACED_SIGNS.some((pattern) => pattern.test(text))) return false;
  // Turkish has ı, ş and ğ where Icelandic has ý, þ and ð, and has no acute accent.
  if (/[ýþð]/i.test(text) && !/[áéíóúæø]|\b(að|með|ný(?![a-z]))|[iou]ð(?![a-zýü])|það|þetta/i.test(text))
    return false;
  for (const [word] of text.matchAll(WORD)) if (!isWesternWord(word)) return false;
  return true;
}

function isWesternWord(given: string): boolean {
  const word = given.toLowerCase();
  const accented = word.match(NOT_ASCII);
  if (!accented) return true;
  // A word of Cyrillic, Greek, Hebrew or Arabic has no plain letter at all.
  if (accented.length === word.length) return /^([àáåäèéíóôöøüñßç]|þ[áúó]|çà|æð)$/.test(word);
  if (/[a-z][ŠŽŸ]/.test(given) || MISPLACED_LETTER.test(word)) return false;
  return ALPHABETS.some((alphabet) => accented.every((letter) => alphabet.includes(letter)));
}
