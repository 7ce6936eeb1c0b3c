// Rules are OR-ed, so an owner's own rule can open what Hookpost's keep closed.
import { type Config, sharedCollection } from '../../config/config.js';
import type { ParsedRules } from './parse.js';

export interface Finding {
  /** `opens`: the queue is not safe. `public`: the owner's own data is not, once anyone can sign in. */
  kind: 'opens' | 'public';
  line: number;
  message: string;
}

const OPEN_TO_ANONYMOUS =
  "this allow asks only for request.auth != null, which anonymous sign-in opens to the public. Add: && request.auth.token.firebase.sign_in_provider != 'anonymous'";

/** For Cloud Storage, whose rules are in the same language. */
export function publicAllows({ allows, functions }: ParsedRules): Finding[] {
  const asksOnlyForAuth = authOnlyTest(functions);
  return allows
    .filter(({ condition }) => asksOnlyForAuth(condition))
    .map(({ line }) => ({ kind: 'public', line, message: OPEN_TO_ANONYMOUS }));
}

export function auditRules({ allows, functions }: ParsedRules, config: Config): Finding[] {
  const collections = [config.queue.collection, config.queue.sendersCollection, sharedCollection(config)];
  const findings: Finding[] = [];
  const asksOnlyForAuth = authOnlyTest(functions);
  const openedBy = new Map<readonly string[], string[]>();
  for (const { line, path, condition } of allows) {
    if (bare(condition) === 'false') continue;
    const opened =
      openedBy.get(path) ??
      collections.filter((name) => canMatch(path, ['databases', undefined, 'documents', name, undefined]));
    openedBy.set(path, opened);
    if (opened.length) {
      const cure =
        'Narrow its `match` to your own collections, or choose other names under `queue` in the settings.';
      findings.push({
        kind: 'opens',
        line,
        message: `this allow also applies to Hookpost's ${opened.join(', ')}. ${cure}`,
      });
    }
    if (asksOnlyForAuth(condition)) findings.push({ kind: 'public', line, message: OPEN_TO_ANONYMOUS });
  }
  return findings;
}

/** In `target`, undefined stands for any segment. */
function canMatch(pattern: readonly string[], target: (string | undefined)[]): boolean {
  // How many of the target's segments the pattern may have matched so far, the fewest first.
  let counts = [0];
  for (const segment of pattern) {
    const fewest = counts[0] ?? Infinity;
    const fits = (count: number) =>
      count < target.length && (segment.startsWith('{') || (target[count] ?? segment) === segment);
    counts = segment.includes('**')
      ? [...target.keys(), target.length].filter((count) => count >= fewest)
      : counts.filter(fits).map((count) => count + 1);
  }
  return counts.includes(target.length);
}

const bare = (tokens: readonly string[]) => tokens.join('').replace(/[()]/g, '');

const CALLS_FOLLOWED = 5;

/** Tells whether any signed-in user meets a condition. Each function is judged once for each depth of calls. */
function authOnlyTest(functions: ParsedRules['functions']): (condition: readonly string[]) => boolean {
  const judged = new Map<string, boolean>();

  function isOnlyAuth(term: string, depth: number): boolean {
    if (/^(request\.auth(\.uid)?!=null|null!=request\.auth(\.uid)?)$/.test(term)) return true;
    const returned = functions.get(term);
    if (!returned || depth === CALLS_FOLLOWED) return false;
    const key = `${depth} ${term}`;
    const verdict = judged.get(key) ?? test(returned, depth + 1);
    judged.set(key, verdict);
    return verdict;
  }

  function test(condition: readonly string[], depth = 0): boolean {
    const termsOf = (tokens: string[]) => bare(tokens).split('&&');
    return alternativesOf(condition).some((tokens) =>
      termsOf(tokens).every((term) => isOnlyAuth(term, depth)),
    );
  }

  return test;
}

/** The operands of the outermost `||`. */
function alternativesOf(condition: readonly string[]): string[][] {
  const alternatives: string[][] = [[]];
  let depth = 0;
  for (const token of condition) {
    if (token === '(') depth++;
    if (token === ')') depth--;
    if (token === '||' && depth === 0) alternatives.push([]);
    else alternatives.at(-1)?.push(token);
  }
  return alternatives;
}
