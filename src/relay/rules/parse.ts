// Reads just enough of a rules file to know what each `allow` applies to.

export interface Allow {
  line: number;
  /** The segments of the enclosing `match` paths. */
  path: string[];
  /** Its tokens after `if`. Empty for an `allow` without a condition. */
  condition: string[];
}

export interface ParsedRules {
  allows: Allow[];
  /** By name, the tokens that a function returns. */
  functions: Map<string, string[]>;
  /** The offset just past the brace of `service cloud.firestore {`. */
  serviceStart?: number;
}

const TOKEN =
  /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|(?:\/(?:\{[^{}\n]*\}|[\w.%~@()$-]+))+|[\w.]+|&&|\|\||[!=]=|\S/g;

export function parseRules(text: string): ParsedRules {
  const tokens = [...text.matchAll(TOKEN)].filter(([token]) => !/^\/[/*]/.test(token));
  const words = tokens.map(([token]) => token);
  const rules: ParsedRules = { allows: [], functions: new Map() };
  // One entry for each open brace: what it adds to the path, or undefined for another service than Firestore.
  const open: (string[] | undefined)[] = [];
  let opening: string[] | undefined = [];

  for (const [index, { 0: word, index: offset }] of tokens.entries()) {
    const next = words[index + 1] ?? '';
    if (word === '{') {
      if (words[index - 1] === 'cloud.firestore') rules.serviceStart ??= offset + 1;
      open.push(opening);
      opening = [];
    } else if (word === '}') open.pop();
    else if (word === 'service' && !open.length && next !== 'cloud.firestore') opening = undefined;
    else if (word === 'match' && next.startsWith('/')) opening = next.split('/').slice(1);
    else if (word === 'function')
      rules.functions.set(next, statementFrom(words, words.indexOf('return', index) + 1));
    else if (word === 'allow' && !open.includes(undefined)) {
      const statement = statementFrom(words, index + 1);
      rules.allows.push({
        line: text.slice(0, offset).split('\n').length,
        path: open.flatMap((segments) => segments ?? []),
        condition: statement.includes('if') ? statement.slice(statement.indexOf('if') + 1) : [],
      });
    }
  }
  return rules;
}

/** The semicolon is optional, so the next keyword or closing brace ends a statement too. */
function statementFrom(words: readonly string[], start: number): string[] {
  const end = words.findIndex((word, index) => index >= start && /^([;}]|allow|match|function)$/.test(word));
  return words.slice(start, end < 0 ? undefined : end);
}
