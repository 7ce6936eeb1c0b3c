// Where a link ends, and the sentence around it goes on.
import { familyOf, lengthWithout, QUOTES } from './quotes.js';

const PUNCTUATION = `.,;:!?…${QUOTES}`;
const OWN_QUOTE = /[“„‘«][\p{L}\p{N}]/gu;
const ENCODED_QUOTE = /%E2%80%9[89CDE]|%C2%[AB]B/gi;

/** The URL in a word that Slack left as it was typed. */
export function bareUrl(word: string): string | undefined {
  const scheme = /https?:\/\//i.exec(word);
  if (!scheme) return undefined;
  const url = withoutPunctuation(word.slice(scheme.index));
  return url.length > scheme[0].length ? url : undefined;
}

/**
 * Slack may take a closing quote into the link that it makes, as it is or percent-encoded. `opener` is the last
 * opening quote before the link. Gives the address, and what was typed.
 */
export function splitClosingQuote(link: string, opener: string | undefined): { url: string; typed: string } {
  const family = familyOf(opener) ?? '';
  const decoded = link.replace(ENCODED_QUOTE, decodeURIComponent);
  const ending = decoded.slice(withoutPunctuation(decoded).length);
  if (![...family].some((mark) => ending.includes(mark))) return { url: link, typed: link };

  let length = link.length;
  for (const mark of [...ending].reverse()) {
    length -= link[length - 1] === mark ? 1 : encodeURIComponent(mark).length;
  }
  const url = link.slice(0, length);
  return { url, typed: url + ending };
}

/** Punctuation after a link belongs to the sentence, and so does a bracket or quote that the link did not open. */
function withoutPunctuation(link: string): string {
  let length = lengthWithout(link, link.includes('(') ? PUNCTUATION : `${PUNCTUATION})`);
  let opened = link.match(OWN_QUOTE)?.length ?? 0;
  const closed = link.slice(0, length).match(/[”»]/g)?.length ?? 0;
  for (; opened > closed && familyOf(link[length]); opened--) length++;
  return link.slice(0, length);
}
