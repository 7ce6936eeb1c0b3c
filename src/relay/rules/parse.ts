// Reads just enough of a rules file to know what each `allow` applies to, in one pass.
import { mistake } from '../../support/errors.js';
import { MAX_LEVELS } from '../../support/units/limits.js';

/** What stands between a pair of braces. */
export interface Scope {
  /** The segments of the enclosing `match` paths. Undefined inside another service. */
  path: readonly string[] | undefined;
  /** By name, the tokens of a function after its name. */
  functions: Map<string, string[]>;
  outer?: Scope;
  depth: number;
}

export interface Allow {
  line: number;
  path: readonly string[];
  scope: Scope;
  /** Such as `read` and `create`. */
  methods: string[];
  /** Its tokens after `if`. Empty for an `allow` without a condition. */
  condition: string[];
}

export interface ParsedRules {
  allows: Allow[];
  /** The offset just past the brace of the service, as in `service cloud.firestore {`. */
  serviceStart?: number;
}

// Whatever opens also matches without its end, so that no stretch of text is scanned twice.
const TOKEN =
  /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|'(?:\\.|[^'\\\r\n])*'?|"(?:\\.|[^"\\\r\n])*"?|(?:\/(?:\{[^{}\r\n]*\}|\(\w+\)|[\w.%~@-][\w.%~@$-]*))+|[\w.]+|&&|\|\||[!=]==?|\S/g;

/** The semicolon is optional, so the next keyword or closing brace ends a statement too. */
const ENDS_A_STATEMENT = /^([;}]|allow|match|function)$/;

export function parseRules(text: string, file: string, service = 'cloud.firestore'): ParsedRules {
  const allows: Allow[] = [];
  let serviceStart: number | undefined;
  let scope: Scope = { path: [], functions: new Map(), depth: 0 };
  let opening = scope.path;
  // An `allow` or a function, with the number of its own braces that are open.
  let statement: { tokens: string[]; braces: number } | undefined;
  let previous = '';

  for (const { word, line, end } of tokensOf(text)) {
    const startsAService = word === 'service' && !scope.outer;
    if (!statement?.braces && (ENDS_A_STATEMENT.test(word) || startsAService)) statement = undefined;

    if (statement) {
      statement.tokens.push(word);
      if (word === '{') statement.braces++;
      if (word === '}') statement.braces--;
    } else if (word === '{') {
      if (previous === service) serviceStart ??= end;
      scope = { path: opening, functions: new Map(), outer: scope, depth: scope.depth + 1 };
    } else if (word === '}') {
      scope = scope.outer ?? scope;
      opening = scope.path;
    } else if (previous === 'service' && !scope.outer && word !== service) opening = undefined;
    else if (previous === 'match') opening = scope.path?.concat(word.split('/').slice(1));
    else if (previous === 'function') {
      statement = { tokens: [], braces: 0 };
      scope.functions.set(word, statement.tokens);
    } else if (word === 'allow' && scope.path) {
      statement = { tokens: [], braces: 0 };
      allows.push({ line, path: scope.path, scope, methods: [], condition: statement.tokens });
    }
    if (Math.max(scope.depth, opening?.length ?? 0) > MAX_LEVELS.rules)
      throw mistake(`${file}:${line}: nests deeper than ${MAX_LEVELS.rules} levels.`);
    previous = word;
  }
  for (const allow of allows) {
    const { condition: tokens } = allow;
    const at = tokens.includes('if') ? tokens.indexOf('if') : tokens.length;
    allow.methods = tokens.slice(0, at).filter((token) => /^\w+$/.test(token));
    allow.condition = tokens.slice(at + 1);
  }
  return { allows, serviceStart };
}

/** Without the comments. */
export function* tokensOf(text: string): Iterable<{ word: string; line: number; end: number }> {
  const lineOf = lineCounter(text);
  for (const { 0: word, index } of text.matchAll(TOKEN))
    if (!/^\/[/*]/.test(word)) yield { word, line: lineOf(index), end: index + word.length };
}

/** As `lineAt`, for many offsets in rising order, in one pass over the text. */
export function lineCounter(text: string): (offset: number) => number {
  const ends = text.matchAll(/\r\n?|\n/g);
  let line = 1;
  let end = ends.next();
  return (offset) => {
    for (; !end.done && end.value.index < offset; end = ends.next()) line++;
    return line;
  };
}
