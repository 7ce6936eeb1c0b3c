// A condition of the rules as a list of tokens: its operands, and the same with its functions inlined.
import type { Scope } from './parse.js';

export type Tokens = readonly string[];

/** Counts work, and throws once there has been too much. */
export type Spend = (tokens: number, depth: number) => void;

function nesting(token: string): number {
  if (/^[([{]$/.test(token)) return 1;
  return /^[)\]}]$/.test(token) ? -1 : 0;
}

/** What stands between the separators that no bracket encloses. */
export function split(tokens: Tokens, separator: RegExp): string[][] {
  const parts: string[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    if (depth === 0 && separator.test(token)) parts.push([]);
    else parts.at(-1)?.push(token);
    depth += nesting(token);
  }
  return parts;
}

/** Where the bracket at `start` closes. */
export function closing(tokens: Tokens, start: number): number {
  let depth = 0;
  for (let index = start; index < tokens.length; index++) {
    depth += nesting(tokens[index] ?? '');
    if (depth === 0) return index;
  }
  return tokens.length;
}

/** With each call of a function replaced by what that returns, and each of `names` by its value. */
export function inlined(
  tokens: Tokens,
  scope: Scope | undefined,
  spend: Spend,
  names: ReadonlyMap<string, Tokens> = new Map(),
  depth = 0,
): Tokens {
  const parts: Tokens[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index] ?? '';
    const home = tokens[index + 1] === '(' ? scopeWith(token, scope) : undefined;
    if (home) {
      const end = closing(tokens, index + 1);
      spend(end - index, depth);
      const values = split(tokens.slice(index + 2, end), /^,$/).map((value) =>
        inlined(value, scope, spend, names, depth + 1),
      );
      parts.push(['(', ...returnedBy(token, home, values, spend, depth + 1), ')']);
      index = end;
    } else {
      const [name = ''] = token.split('.');
      const value = names.get(name);
      parts.push(value ? ['(', ...value, ')', token.slice(name.length)].filter(Boolean) : [token]);
    }
    spend(parts.at(-1)?.length ?? 0, depth);
  }
  return parts.flat();
}

function scopeWith(name: string, scope: Scope | undefined): Scope | undefined {
  return !scope || scope.functions.has(name) ? scope : scopeWith(name, scope.outer);
}

function returnedBy(name: string, scope: Scope, values: Tokens[], spend: Spend, depth: number): Tokens {
  const tokens = scope.functions.get(name) ?? [];
  spend(tokens.length, depth);
  const start = tokens.indexOf('{');
  const parameters = tokens.slice(0, start).filter((token) => /^\w+$/.test(token));
  const names = new Map(parameters.map((parameter, index) => [parameter, values[index] ?? []]));
  const body = tokens.slice(start + 1, closing(tokens, start)).filter((token) => token !== ';');
  const [, ...statements] = split(body, /^(let|return)$/);
  const returned = statements.pop() ?? [];
  for (const [variable = '', , ...value] of statements)
    names.set(variable, inlined(value, scope, spend, names, depth));
  return inlined(returned, scope, spend, names, depth);
}
