// Rules are OR-ed, so an owner's own rule can open what Hookpost's keep closed.
import { type Config, sharedCollection } from '../../config/config.js';
import type { ParsedRules } from './parse.js';

export interface Finding {
  /** `opens`: the queue is not safe. `public`: the owner's own data is not, once anyone can sign in. */
  kind: 'opens' | 'public';
  line: number;
  message: string;
}

export function auditRules({ allows, functions }: ParsedRules, config: Config): Finding[] {
  const collections = [config.queue.collection, config.queue.sendersCollection, sharedCollection(config)];
  const findings: Finding[] = [];
  for (const { line, path, condition } of allows) {
    if (bare(condition) === 'false') continue;
    const opened = collections.filter((name) =>
      canMatch(path, ['databases', undefined, 'documents', name, undefined]),
    );
    if (opened.length) {
      const cure =
        'Narrow its `match` to your own collections, or choose other names under `queue` in the settings.';
      findings.push({
        kind: 'opens',
        line,
        message: `this allow also applies to Hookpost's ${opened.join(', ')}. ${cure}`,
      });
    }
    if (asksOnlyForAuth(condition, functions)) {
      const cure = "Add: && request.auth.token.firebase.sign_in_provider != 'anonymous'";
      const message = `this allow asks only for request.auth != null, which anonymous sign-in opens to the public. ${cure}`;
      findings.push({ kind: 'public', line, message });
    }
  }
  return findings;
}

/** In `target`, undefined stands for any segment. */
function canMatch([first, ...pattern]: string[], target: (string | undefined)[]): boolean {
  if (first === undefined) return target.length === 0;
  if (/=\s*\*\*/.test(first))
    return [...target, undefined].some((_, skipped) => canMatch(pattern, target.slice(skipped)));
  const fits = target.length > 0 && (first.startsWith('{') || (target[0] ?? first) === first);
  return fits && canMatch(pattern, target.slice(1));
}

const bare = (tokens: readonly string[]) => tokens.join('').replace(/[()]/g, '');

function asksOnlyForAuth(
  condition: readonly string[],
  functions: ParsedRules['functions'],
  depth = 0,
): boolean {
  const isOnlyAuth = (term: string) =>
    /^(request\.auth(\.uid)?!=null|null!=request\.auth(\.uid)?)$/.test(term) ||
    (depth < 5 && asksOnlyForAuth(functions.get(term) ?? [], functions, depth + 1));
  return alternativesOf(condition).some(
    (tokens) => tokens.length > 0 && bare(tokens).split('&&').every(isOnlyAuth),
  );
}

/** The operands of the outermost `||`. */
function alternativesOf(condition: readonly string[]): string[][] {
  const alternatives: string[][] = [[]];
  let depth = 0;
  for (const token of condition) {
    depth += token === '(' ? 1 : token === ')' ? -1 : 0;
    if (token === '||' && depth === 0) alternatives.push([]);
    else alternatives.at(-1)?.push(token);
  }
  return alternatives;
}
