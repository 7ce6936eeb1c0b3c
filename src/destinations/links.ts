// The web and email addresses in a visitor's text. Each becomes a link that shows its own address, or stays text.
import type { Run } from './runs.js';

const LONGEST = 1000;

/** Ends at whatever could close or format a link in some chat, and at the punctuation of scripts without spaces. */
const WEB = /(?<![\w/])https?:\/\/[^\s\p{C}<>"`\\|\u2424\u3001\u3002\u300c-\u300f\uff01-\uff0f]+/iu;
/** A `?`, `&` or `%` in the mailbox would add recipients or words to a `mailto:` link. */
const MAIL =
  /(?<![^\s(<[,;:"])\w[\w.+'-]{0,63}@(?:[a-z\d-]{1,63}\.){1,8}[a-z][a-z\d-]{1,62}(?![\p{Script=Latin}\p{N}@_-]|\.[\p{L}\p{N}])/u;
const ADDRESS = new RegExp(`(${WEB.source})|${MAIL.source}`, 'giu');

/** These reorder the letters that follow, so that an address would read as another. */
export const REORDERING = /[\u202a-\u202e\u2066-\u2069]/g;

export function withLinks(text: string): Run[] {
  if (text.search(REORDERING) >= 0) return [{ text }];
  const runs: Run[] = [];
  let done = 0;
  for (const { 0: found, 1: web, index } of text.matchAll(ADDRESS)) {
    if (found.length > LONGEST) continue;
    const address = web ? withoutClosingMarks(web) : found;
    if (web && !isHonest(address)) continue;
    runs.push(
      { text: text.slice(done, index) },
      { text: address, link: web ? address : `mailto:${address}` },
    );
    done = index + address.length;
  }
  return [...runs, { text: text.slice(done) }].filter((run) => run.text);
}

/** The full stop after an address, or a bracket around it, belongs to the sentence. */
function withoutClosingMarks(url: string): string {
  const count = (mark: string) => url.split(mark).length;
  const unopened: Record<string, number> = { ')': count(')') - count('('), ']': count(']') - count('[') };
  let end = url.length;
  for (; ; end--) {
    const mark = url.charAt(end - 1);
    const spare = unopened[mark] ?? 0;
    if (spare > 0) unopened[mark] = spare - 1;
    else if (!/[.,:;!?'*]/.test(mark)) return url.slice(0, end);
  }
}

/** `https://bank.example@thief.example` leads to the second of its names. */
function isHonest(url: string): boolean {
  return URL.canParse(url) && !/^[^/]*\/\/[^/?#]*@/.test(url);
}
