import { type Document, isMap, isNode, isScalar, parseDocument, visit } from 'yaml';
import { codeOf, HookpostError, messageOf } from '../../support/errors.js';
import { SAVE_AS_UTF8, unreadableLine } from '../../support/text/encoding.js';
import { deeperThan } from '../../support/text/json.js';
import { excerpt, lineAt } from '../../support/text/text.js';
import { MAX_LEVELS } from '../../support/units/limits.js';
import { cutsIn } from './cuts.js';
import type { Path, Problem } from './problems.js';
import { boundedText, checkNodes, type Refuse, TOO_DEEP } from './yaml-limits.js';

export interface SettingsFile {
  data: unknown;
  /** The line of the deepest key on the path that the file has. */
  lineOf(path: Path): number;
  /** The keys of a mapping as written: a JavaScript object would move those that look like numbers. */
  keysOf(path: Path): string[];
  /** The values that YAML has cut short. */
  cuts: Problem[];
}

// In `{ url: ${NAME} }` YAML would take the braces for a mapping, so they are hidden while it parses.
const hideVariables = (text: string) => text.replace(/\$\{(\w+)\}/g, '$$\uf8f0$1\uf8f1');
export const HIDDEN_VARIABLE = /\$\uf8f0(\w+)\uf8f1/g;

export function parseSettings(file: string, given: string): SettingsFile {
  const text = hideVariables(given);
  const refuse: Refuse = (offset, reason) => {
    // Bytes of another code page can pass for quotes and brackets.
    const garbled = unreadableLine(text);
    const cure = garbled
      ? ` Line ${garbled} is not UTF-8 text, which may be the cause. ${SAVE_AS_UTF8}.`
      : '';
    const place = `${file}:${lineAt(text, offset)}`;
    return new HookpostError(
      'INVALID_SETTINGS',
      `${place}: ${reason}.${cure}${quoteHint(text, offset)}${spaceHint(text)}`,
    );
  };
  // Pretty errors would quote the line, and with it perhaps a webhook URL.
  const document = parseDocument(boundedText(text, refuse), {
    prettyErrors: false,
    merge: true,
    uniqueKeys: false,
    logLevel: 'error',
  });
  const [error] = document.errors;
  if (error) throw refuse(error.pos[0], notYaml(error));
  checkNodes(document.contents, refuse);
  keepDigits(document);
  return {
    data: toData(document, refuse),
    cuts: cutsIn(document.contents),
    lineOf(path) {
      for (let depth = path.length; depth > 0; depth--) {
        const parent = document.getIn(path.slice(0, depth - 1), true);
        const node = isMap(parent)
          ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === path[depth - 1])?.key
          : document.getIn(path.slice(0, depth), true);
        if (isNode(node)) return lineAt(text, node.range?.[0] ?? 0);
      }
      return 1;
    },
    keysOf(path) {
      const node = document.getIn(path, true);
      return isMap(node) ? node.items.map(({ key }) => String(key)) : [];
    },
  };
}

/** In a request, `2.0` in a header and `01234` or a 20-digit id in a body are text, since as numbers they would change. */
function keepDigits(document: Document): void {
  const destinations = document.get('destinations');
  for (const { value: destination } of isMap(destinations) ? destinations.items : []) {
    for (const [key, changed] of Object.entries({ headers: /./, body: /^(\+|0\d|\d{16})/ })) {
      const part = isMap(destination) && destination.get(key);
      if (!isNode(part)) continue;
      visit(part, {
        Scalar(_, node) {
          const { value, source = '' } = node;
          if (typeof value === 'number' && String(value) !== source && changed.test(source))
            node.value = source;
        },
      });
    }
  }
}

function toData(document: Document, refuse: Refuse): unknown {
  let data: unknown;
  try {
    data = document.toJS({ maxAliasCount: -1 });
  } catch (error) {
    throw refuse(0, notYaml(error));
  }
  if (deeperThan(MAX_LEVELS.settings, data)) throw refuse(0, TOO_DEEP);
  return data ?? {};
}

function notYaml(error: unknown): string {
  const isColon = codeOf(error) === 'BLOCK_AS_IMPLICIT_KEY';
  if (isColon) return 'not valid YAML: text with a colon needs quotes, or a line is indented too far';
  if (codeOf(error) === 'BAD_SCALAR_START') return `not valid YAML: ${messageOf(error)}, so it needs quotes`;
  return `not valid YAML: ${excerpt(messageOf(error).replace(/: "?http.*/s, ''), 200)}`;
}

/** YAML takes the braces of a placeholder for a mapping. */
function quoteHint(text: string, offset: number): string {
  const line = text.split(/\r\n?|\n/)[lineAt(text, offset) - 1];
  return line?.includes('{{') ? ' Text with a placeholder needs quotes, as in "{{name}}".' : '';
}

/** Text that was copied from a web page has no-break spaces, which YAML takes for letters. */
export function spaceHint(text: string): string {
  const at = text.search(/^ *\u00a0|^[ \w-]+:\u00a0/m);
  return at < 0 ? '' : ` Line ${lineAt(text, at)} has a no-break space where YAML needs a plain one.`;
}
