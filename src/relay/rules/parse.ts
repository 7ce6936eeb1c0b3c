// Reads just enough of a rules file to know what each `allow` applies to, in one pass.
import { mistake } from '../../support/errors.js';
import { MAX_LEVELS } from '../../support/units/limits.js';

export interface Allow {
  line: number;
  /** The segments of the enclosing `match` paths. */
  path: readonly string[];
  /** Its tokens after `if`. Empty for an `allow` without a condition. */
  condition: string[];
}

export interface ParsedRules {
  allows: Allow[];
  /** By name, the tokens that a function returns. */
  functions: Map<string, string[]>;
  /** The offset just past the brace of the service, as in `service cloud.firestore {`. */
  serviceStart?: number;
}

// Whatever opens also matches without its end, so that no stretch of text is scanned twice.
const TOKEN =
  /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|'(?:\\.|[^'\\\n])*'?|"(?:\\.|[^"\\\n])*"?|(?:\/(?:\{[^{}\n]*\}|[\w.%~@()$-]+))+|[\w.]+|&&|\|\||[!=]=|\S/g;

/** The semicolon is optional, so the next keyword or closing brace ends a statement too. */
const ENDS_A_STATEMENT = /^([;}]|allow|match|function)$/;

export function parseRules(text: string, file: string, service = 'cloud.firestore'): ParsedRules {
  const rules: ParsedRules = { allows: [], functions: new Map() };
  // For each open brace, the path so far; undefined inside another service.
  const open: (readonly string[] | undefined)[] = [];
  let opening: readonly string[] | undefined = [];
  let statement: string[] | undefined;
  let start: { keyword: string; tokens: string[] } | undefined;
  let previous = '';

  for (const { word, line, end } of tokensOf(text)) {
    const path = open.length ? open.at(-1) : [];
    if (ENDS_A_STATEMENT.test(word)) statement = undefined;
    statement?.push(word);
    if (word === start?.keyword) {
      statement = start.tokens;
      start = undefined;
    }

    if (word === '{') {
      if (previous === service) rules.serviceStart ??= end;
      open.push(opening);
    } else if (word === '}') {
      open.pop();
      opening = open.length ? open.at(-1) : [];
    } else if (previous === 'service' && !open.length && word !== service) opening = undefined;
    else if (previous === 'match') opening = path?.concat(word.split('/').slice(1));
    else if (previous === 'function') {
      start = { keyword: 'return', tokens: [] };
      rules.functions.set(word, start.tokens);
    } else if (word === 'allow' && path) {
      start = { keyword: 'if', tokens: [] };
      rules.allows.push({ line, path, condition: start.tokens });
    }
    if (Math.max(open.length, opening?.length ?? 0) > MAX_LEVELS.rules)
      throw mistake(`${file}:${line}: nests deeper than ${MAX_LEVELS.rules} levels.`);
    previous = word;
  }
  return rules;
}

/** Without the comments. */
function* tokensOf(text: string): Iterable<{ word: string; line: number; end: number }> {
  let line = 1;
  let lineEnd = text.indexOf('\n');
  for (const { 0: word, index } of text.matchAll(TOKEN)) {
    for (; lineEnd >= 0 && lineEnd < index; line++) lineEnd = text.indexOf('\n', lineEnd + 1);
    if (!/^\/[/*]/.test(word)) yield { word, line, end: index + word.length };
  }
}
