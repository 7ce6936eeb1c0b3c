// Rules are OR-ed, so an owner's own rule can open what Hookpost's keep closed.
import { type Config, sharedCollection } from '../../config/config.js';
import { anonymousJudge } from './anonymous.js';
import { lineCounter, type ParsedRules, tokensOf } from './parse.js';

export interface Finding {
  /** `opens`: the queue is not safe. `public`: the owner's own data is not, once anyone can sign in. */
  kind: 'opens' | 'public';
  line: number;
  message: string;
}

const OPEN_TO_ANONYMOUS = 'this rule admits any signed-in user, so anonymous sign-in opens it to the public.';

/** For Firestore and Cloud Storage, whose rules are in the same language. */
export function publicAllows({ allows }: ParsedRules): Finding[] {
  const admitsAnonymous = anonymousJudge();
  const message = `${OPEN_TO_ANONYMOUS} Write: (ITS CONDITION) && request.auth.token.firebase.sign_in_provider != 'anonymous'`;
  return allows.filter(admitsAnonymous).map(({ line }) => ({ kind: 'public', line, message }));
}

/** The Realtime Database's rules are JSON with comments, whose texts may have line breaks. */
const COMMENT_OR_TEXT = /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|"(?:\\[\s\S]|[^"\\])*"?|[,}]/g;

export function publicRealtimeRules(text: string): Finding[] {
  const admitsAnonymous = anonymousJudge();
  const message = `${OPEN_TO_ANONYMOUS} Write: (ITS CONDITION) && auth.token.firebase.sign_in_provider !== 'anonymous'`;
  const findings: Finding[] = [];
  const lineOf = lineCounter(text);
  let previous = '';
  for (const { 0: piece, index } of text.matchAll(COMMENT_OR_TEXT)) {
    const method = /^"\.(read|write)"$/.exec(previous)?.[1];
    if (method && piece.startsWith('"')) {
      const unescaped = piece
        .slice(1, -1)
        .replace(/\\[nrt]/g, ' ')
        .replace(/\\(.)/g, '$1');
      const condition = [...tokensOf(unescaped)].map(({ word }) => word);
      if (admitsAnonymous({ methods: [method], condition }))
        findings.push({ kind: 'public', line: lineOf(index), message });
    }
    if (/^[",}]/.test(piece)) previous = piece;
  }
  return findings;
}

/** Those that apply to Hookpost's collections too. */
export function openingAllows({ allows }: ParsedRules, config: Config): Finding[] {
  const collections = [config.queue.collection, config.queue.sendersCollection, sharedCollection(config)];
  const findings: Finding[] = [];
  const openedBy = new Map<readonly string[], string[]>();
  for (const { line, path, condition } of allows) {
    if (/^\(*false\)*$/.test(condition.join(''))) continue;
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
