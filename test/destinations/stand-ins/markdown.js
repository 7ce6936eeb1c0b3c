// The parts of CommonMark (spec.commonmark.org) that several services have in common.
import MarkdownIt from 'markdown-it';

const commonMark = new MarkdownIt();

/** An HTML character reference, named or numeric. */
export const ENTITY = /&(?:#\d+|#x[\da-f]+|[a-z\d]+);/gi;

export const decoded = (text) => text.replace(ENTITY, (entity) => commonMark.utils.unescapeAll(entity));

/**
 * The text of a document's blocks, without the marks of headings, lists, quotes and tables.
 * Blank lines between two blocks show as one. `inline` renders the inside of a block that is not code.
 */
export function blocksOf(source, inline) {
  let shown = '';
  let end;
  for (const { type, content, map, children } of commonMark.parse(source, {})) {
    if (!['inline', 'fence', 'code_block'].includes(type)) continue;
    if (end !== undefined) shown += map?.[0] > end ? '\n\n' : '\n';
    shown += type === 'inline' ? inline(content, children) : content.replace(/\n$/, '');
    end = map?.[1] ?? end ?? 0;
  }
  return shown;
}
