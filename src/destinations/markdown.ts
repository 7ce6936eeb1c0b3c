// Runs as Markdown for Mattermost and Zulip. Their backslash escapes are few or none, so whatever could format or
// link is written as a character reference.
import { cleanText } from '../messages/values.js';
import { type Run, withoutMentions, ZERO_WIDTH_SPACE } from './runs.js';

const MARKUP = new RegExp(
  [
    /[\\`*~[\]<|$\u2424]/u,
    // Between two letters it formats nothing.
    /(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/u,
    /&(?=#|\w{1,32};)/u,
    // An address that is not meant as a link, an emoji's name, or a smiley.
    /:(?=\/\/|[\w+-]{1,64}:)|(?<=\s)[:;](?=\S)/u,
    // What makes a line a heading, a quote, a list or code.
    /(?<=\n)[-+=>#\t ]|(?<=\n\d{1,9})[.)](?=\s|$)/u,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gu',
);

/** An address that both services take whole, and in which neither finds markup. */
const SIMPLE_ADDRESS =
  /^(?!.*(?:[^a-z\d][_~]|[_~][^a-z\d]|[^a-z\d]@|&#?\w+;))(https?:\/\/[\w.:-]+(\/[\w.~:/?#&=%+,;-]*)?|[a-z\d][\w.-]*@[\w.-]+)(?<=[a-z\d/])$/i;

/** `mark` stands on both sides of bold text. */
export function toMarkdown(runs: readonly Run[], mark: string): string {
  const pieces = runs.map(({ text, bold, link }, index) => {
    const before = runs[index - 1]?.text.at(-1) ?? '\n';
    const after = runs[index + 1]?.text.slice(0, 3) ?? '';
    const literal = escapeAfter(before, text);
    if (bold) return literal.replace(/\S([^\n]*\S)?/g, (line) => mark + line + mark);
    if (!link) return literal;
    const standsFree = /[\s(]/.test(before) && /^[.,!?)]{0,2}(\s|$)/.test(after);
    if (standsFree && SIMPLE_ADDRESS.test(text)) return text;
    // After a `!`, the link would be a picture.
    return `${before === '!' ? ZERO_WIDTH_SPACE : ''}[${literal}](${encodeMarkup(link)})`;
  });
  return pieces.join('');
}

function escapeAfter(before: string, text: string): string {
  // One character in front lets the patterns see where a line or a word begins.
  const context = standInFor(before);
  const safe = withoutMentions(cleanText(text).replaceAll('\0', '\ufffd'));
  return (context + safe).replace(MARKUP, (mark) => `&#${mark.charCodeAt(0)};`).slice(1);
}

/** A character of the same class that is no markup itself. */
function standInFor(character: string): string {
  if (character === '\n') return '\n';
  return /\s/.test(character) ? ' ' : '.';
}

function encodeMarkup(url: string): string {
  return url.replace(
    /[()[\]*_~$]|;(?<=&#?\w+;)/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}
