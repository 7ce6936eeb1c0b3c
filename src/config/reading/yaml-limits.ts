// What must be ruled out before YAML is turned into data, since that would overflow the stack or never end.
import { isAlias, isCollection, isMap, isNode, isPair, isScalar, Lexer, Parser } from 'yaml';
import { MAX_LEVELS, MAX_NAMES, MAX_VALUES } from '../../support/units/limits.js';

export type Refuse = (offset: number, reason: string) => Error;

export const TOO_DEEP = `nests deeper than ${MAX_LEVELS.settings} levels`;

/** The text up to its first stray token. The parser would note an error for each one after it. */
export function boundedText(text: string, refuse: Refuse): string {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    const isStray = [...parser.next(lexeme)].some(({ type }) => type === 'error');
    if (isStray) return text.slice(0, parser.offset);
    if (parser.stack.length > MAX_LEVELS.settings) throw refuse(parser.offset, TOO_DEEP);
  }
  return text;
}

/** Refuses a key that repeats or is a mapping, and aliases that are unknown, circular or too many. */
export function checkNodes(root: unknown, refuse: Refuse): void {
  // The number of values under each anchor; undefined while its node is being counted.
  const anchors = new Map<string, number | undefined>();
  let aliases = 0;

  function sizeOfAlias(name: string, offset: number): number {
    if (++aliases > MAX_NAMES) throw refuse(offset, `has more than ${MAX_NAMES} aliases`);
    if (!anchors.has(name)) throw refuse(offset, 'not valid YAML: a value that starts with * needs quotes');
    const size = anchors.get(name);
    if (size === undefined) throw refuse(offset, 'an alias stands inside the value that it names');
    return size;
  }

  function sizeOf(node: unknown): number {
    if (isPair(node)) return sizeOf(node.key) + sizeOf(node.value);
    if (!isNode(node)) return 0;
    const offset = node.range?.[0] ?? 0;
    if (isAlias(node)) return sizeOfAlias(node.source, offset);
    if (isMap(node)) checkKeys(node.items, refuse);
    if (node.anchor) anchors.set(node.anchor, undefined);
    const items: unknown[] = isCollection(node) ? node.items : [];
    const size = items.reduce((sum: number, item) => sum + sizeOf(item), 1);
    if (size > MAX_VALUES) throw refuse(offset, `has more than ${MAX_VALUES.toLocaleString('en')} values`);
    if (node.anchor) anchors.set(node.anchor, size);
    return size;
  }

  sizeOf(root);
}

/** The parser's own check takes quadratic time. */
function checkKeys(pairs: readonly { key: unknown }[], refuse: Refuse): void {
  const seen = new Set<unknown>();
  for (const { key } of pairs) {
    if (isMap(key)) throw refuse(key.range?.[0] ?? 0, 'a key must be text');
    if (!isScalar(key)) continue;
    if (seen.has(key.value)) throw refuse(key.range?.[0] ?? 0, 'not valid YAML: this key is there twice');
    seen.add(key.value);
  }
}
