// Discord's Markdown. The client is closed source; escapes and links follow simple-markdown, on which it
// is built.
import { DRAWN, scan } from './common.js';

/** What a reader sees. A title has neither blocks nor links under another name. */
export function discordMarkdown(source, page, { isTitle = false } = {}) {
  const inside = (_, _mark, inner) => scan(inner, inline);
  const masked = [
    /\[((?:\\.|[^\\[\]])+)\]\(\s*<?(https?:\/\/[^\s)>]+)>?(?:\s+"[^"]*")?\s*\)/y,
    (_, text, url) => page.link(scan(text, inline), url),
  ];
  const inline = [
    [/\\([^a-z\d\s])/iy, (_, character) => character],
    [/(`{1,3})(?!`)([\s\S]*?[^`])\1(?!`)/y, (_, _fence, code) => code],
    [/<(?:(?:@[!&]?|#|a?:\w+:|\/[\w -]+:)\d+|t:-?\d+(?::[a-z])?)>/iy, () => DRAWN],
    [/<([^\s:>]+:\/[^\s>]+)>/y, (_, url) => page.link(url)],
    [/<(?:mailto:)?([^\s<>@]+@[^\s<>@]+\.\w+)>/y, (_, address) => page.link(address, `mailto:${address}`)],
    [/https?:\/\/[^\s<]+(?<![.,:;"')\]])/y, (url) => page.link(url)],
    ...(isTitle ? [] : [masked]),
    [/(\*\*|__|~~|\|\|)((?:\\[\s\S]|[^\\])+?)\1/y, inside],
    [/(\*)(?=\S)((?:\\[\s\S]|[^\\*])+)(?<!\s)\*/y, inside],
    [/\b(_)((?:\\[\s\S]|[^\\_])+)_\b/y, inside],
    [/:(?:[a-z]\w+|[+-]1|100):/y, () => DRAWN],
  ];
  const lineMark = [/^ *(?:#{1,3}|-#|>|>>>|[-*]|\d+\.) +(?=\S)/my, () => ''];
  return scan(source.trim(), isTitle ? inline : [lineMark, ...inline]);
}
