// Mattermost reads a post twice: the server as CommonMark, to find whom to notify (mattermost/mattermost),
// and the web client in a dialect of its own (mattermost/marked).
import MarkdownIt from 'markdown-it';
import { DRAWN, scan, targetOf } from './common.js';
import { blocksOf, decoded } from './markdown.js';

const server = new MarkdownIt().disable(['emphasis', 'strikethrough', 'autolink', 'table']);

/** The names that the server notifies. It decodes escapes and entities first, and skips code and bare URLs. */
export function mentionsIn(source) {
  const withoutUrls = source.replace(/(?<!\[[^\]]*)\b(?:https?:\/\/|www\.)[^\s<`)]+/g, 'url');
  return server
    .parse(withoutUrls, {})
    .flatMap(({ children }) => children ?? [])
    .flatMap(({ type, content }) => (type === 'text' && content.match(/[\p{L}\p{N}@:._-]+/gu)) || [])
    .filter((word) => !/^:.*:$/.test(word))
    .flatMap((word) => word.replace(/^[:._-]+/, '').split(/[:.-]/))
    .filter((word) => /^@[\p{L}\p{N}]/u.test(word));
}

const URL_PART = String.raw`(?:[^\s()<>\x60![\]{;:'",?]|[\x60![\]{;:'",?](?![\s()<>]|$)|\([^\s()<>]*\))`;
const BARE_URL = new RegExp(
  String.raw`\b(?:https?://|ftp://|mailto:|www\.)${URL_PART}+(?<![?!.,:*_~'"])`,
  'y',
);

/** What a reader of the web client sees. */
export function mattermostMarkdown(source, page) {
  const link = (text, url) => page.link(text, decoded(url));
  const inside = (_, _mark, inner) => scan(inner, rules);
  const rules = [
    // Fewer characters than in CommonMark can be escaped, and a backslash not before a letter or digit.
    [/\\([-`*_~#+.!>|(){}[\]]|\\(?!\w))/y, (_, character) => character],
    [/&#?\w+;/y, decoded],
    [/<([^ >]+(?:@|:\/)[^ >]+)>/y, (_, address) => link(decoded(address), targetOf(address))],
    [BARE_URL, (url) => link(decoded(url), targetOf(url))],
    [
      /!?\[((?:\[[^[\]]*\]|[^[\]])*)\]\(\s*<?((?:[^()]|\([^()]*\))*?)>?\s*\)/y,
      (_, text, url) => link(mattermostMarkdown(text, { link: String }), url),
    ],
    [/(\*\*|__|~~)([\s\S]+?)\1(?![*_])/y, inside],
    [/(\*)(?=[^\s*])([\s\S]*?\S)\*(?!\*)/y, inside],
    [/\b(_)(?=[^\s_])([\s\S]*?\S)_\b/y, inside],
    [/(`+)(?!`)([\s\S]*?[^`])\1(?!`)/y, (_, _fence, code) => code.trim()],
    [/\B\$[^$\n]+\$(?!\w)/y, () => DRAWN],
    [/:(?:[a-z][\w+-]*|[+-]1|100):|(?<!\S)[:;]-?\\?[()DPp](?!\S)/y, () => DRAWN],
    [
      /(?<![\w.+-])(?:[\w.+-]|\\[_.+-])+@(?:[a-z\d-]|\\-)+(?:\\?\.(?:[a-z\d-]|\\-)+)+/iy,
      (address) => link(address.replaceAll('\\', ''), `mailto:${address.replaceAll('\\', '')}`),
    ],
  ];
  const normal = source.replaceAll('\t', '    ').replaceAll('\u00a0', ' ').replaceAll('\u2424', '\n');
  return blocksOf(normal, (content) => scan(content, rules));
}
