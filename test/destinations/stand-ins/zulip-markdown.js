// Zulip's Markdown, after the server's source (zulip/zulip, `lib/markdown`). It has no backslash escapes.
// Each pattern runs over a whole block before the next one does.
import { DRAWN, targetOf } from './common.js';
import { decoded, ENTITY } from './markdown.js';

const OPENS = String.raw`(?<=^|[\s'"({[/<])`;
const PING = new RegExp(String.raw`${OPENS}@(_?)(\*\*?)[^*]+\2`, 'g');
const CHANNEL = new RegExp(String.raw`${OPENS}#\*\*[^*]+\*\*`, 'g');
const HOST = String.raw`(?:https?://[\p{L}\w.:@-]+?|(?:[\w-]+\.)+(?:com|org|net|edu|gov|info|[a-z]{2}))`;
const PATH = String.raw`(?:/(?:[^\s()"]|\([^\s"]*\))*?)?`;
const BARE = new RegExp(
  String.raw`(?<=^|[\s'"(,:<])(?:${HOST}${PATH}|[\w.-]+@[\w.-]+\.\w+)(?=[!:;?),.'">]*(?:\s|$))`,
  'gu',
);

function inline(source, page) {
  // What a pattern has rendered is hidden from later ones, between halves of a surrogate pair.
  const done = [];
  const hide = (text) => `\ud800${done.push(text) - 1}\ud800`;
  const reveal = (text) => text.replace(/\ud800(\d+)\ud800/g, (_, at) => reveal(done[at]));
  const link = (text, url) => hide(page.link(reveal(decoded(text)), targetOf(reveal(decoded(url)))));
  return reveal(
    source
      .replace(/(?<![\\`])(`+)(?!`)([\s\S]*?[^`])\1(?!`)/g, (_, _fence, code) => hide(code.trim()))
      .replace(PING, (name, isSilent) => hide(isSilent ? DRAWN : page.ping(name)))
      .replace(CHANNEL, () => hide(DRAWN))
      .replace(/\B\$\$[^\n_$][^\n$]*\$\$\B|<time:[^>]*>/g, () => hide(DRAWN))
      .replace(/\[((?:\[[^[\]]*\]|[^[\]])*)\]\(\s*<?((?:[^()]|\([^()]*\))*?)>?\s*\)/g, (_, text, url) =>
        link(text.trim() ? text : url, url),
      )
      .replace(BARE, (address) => link(address, address))
      .replace(ENTITY, (entity) => hide(decoded(entity)))
      .replace(/\*\*(.+?)\*\*/g, '$1')
      .replace(/\*(?!\s)([^*\n]+)(?<!\s)\*/g, '$1')
      .replace(/~~([^~\n]+)~~/g, '$1')
      .replace(/:(?:[a-z][\w+-]*|[+-]1|100):/g, DRAWN),
  );
}

function prose(source, page) {
  const blocks = source.split(/\n{2,}/).filter((block) => block.trim());
  return blocks.map((block) => {
    if (block.startsWith('    ')) return block.replace(/^ {4}/gm, '');
    const unmarked = block
      .replace(/^ {0,3}([-*_])(?: {0,2}\1){2,} *$/gm, DRAWN)
      .replace(/^(?=.*\|)(?=.*-)[-|: ]+$/gm, DRAWN)
      .replace(/^(?:#{1,6} | *(?:[-*+]|\d+\.) +| {0,3}> ?)/gm, '');
    // A browser shows a run of spaces as one, and none at either end of a line.
    return inline(
      unmarked
        .trim()
        .replace(/ +/g, ' ')
        .replace(/ ?\n ?/g, '\n'),
      page,
    );
  });
}

/** What a reader sees. */
export function zulipMarkdown(source, page) {
  const lines = source.replace(/\r\n?/g, '\n').replaceAll('\t', '    ').replace(/ +$/gm, '').split('\n');
  const blocks = [];
  while (lines.length) {
    const opening = lines.findIndex((line) => /^(?:`{3,}|~{3,})[^`~]*$/.test(line));
    blocks.push(...prose(lines.splice(0, opening < 0 ? lines.length : opening).join('\n'), page));
    if (opening < 0) break;
    const [, fence, language] = lines.shift().match(/^([`~]+) *(\w*)/);
    const inner = lines.splice(0, lines.includes(fence) ? lines.indexOf(fence) : lines.length).join('\n');
    lines.shift();
    blocks.push(/^(?:quoted?|spoiler)$/i.test(language) ? zulipMarkdown(inner, page) : inner);
  }
  return blocks.join('\n\n');
}
