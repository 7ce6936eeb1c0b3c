// Whether a condition lets in a visitor who signs in anonymously: one with a new user id, and no claims.
import { MAX_LEVELS } from '../../support/units/limits.js';
import { closing, inlined, type Spend, split, type Tokens } from './expression.js';
import type { Allow } from './parse.js';

/** Which such visitors may meet a condition. For `any`, signing in makes no difference. */
type Admitted = 'none' | 'any' | 'signed-in';

/** Tokens looked at, for one file. The largest file that Firebase deploys has a tenth of that. */
const MOST_WORK = 2_000_000;

class TooIntricate extends Error {}

type Rule = Pick<Allow, 'methods' | 'condition'> & Partial<Pick<Allow, 'scope'>>;

interface Judging {
  spend: Spend;
  /** The rule lets what exists be changed, so data that the visitor brings can take the place of another's. */
  overwrites: boolean;
}

/** Says of each rule of one file whether anonymous sign-in opens it. One too intricate to judge counts as open. */
export function anonymousJudge(): (rule: Rule) => boolean {
  let work = 0;
  const spend: Spend = (tokens, depth) => {
    work += tokens + 1;
    if (work > MOST_WORK || depth > MAX_LEVELS.rules) throw new TooIntricate();
  };
  return ({ methods, condition, scope }) => {
    const overwrites = methods.includes('write') || methods.includes('update');
    try {
      return admittedBy(inlined(condition, scope, spend), false, { spend, overwrites }, 0) === 'signed-in';
    } catch (error) {
      if (error instanceof TooIntricate) return true;
      throw error;
    }
  };
}

function anyOf(parts: Admitted[]): Admitted {
  if (parts.includes('signed-in')) return 'signed-in';
  return parts.includes('any') ? 'any' : 'none';
}

function allOf(parts: Admitted[]): Admitted {
  return parts.includes('none') ? 'none' : anyOf(parts);
}

/** Operators are taken from the loosest to the tightest. */
function admittedBy(tokens: Tokens, isNegated: boolean, judging: Judging, depth: number): Admitted {
  judging.spend(tokens.length, depth);
  const judge = (part: Tokens, negated = isNegated) => admittedBy(part, negated, judging, depth + 1);

  const [test = [], ...branches] = split(tokens, /^\?$/);
  if (branches.length) {
    const rest = tokens.slice(test.length + 1);
    const [ifSo = []] = split(rest, /^:$/);
    const ifNot = rest.slice(ifSo.length + 1);
    return anyOf([allOf([judge(test, false), judge(ifSo)]), allOf([judge(test, true), judge(ifNot)])]);
  }
  const alternatives = split(tokens, /^\|\|$/);
  if (alternatives.length > 1) return (isNegated ? allOf : anyOf)(alternatives.map((part) => judge(part)));
  const terms = split(tokens, /^&&$/);
  if (terms.length > 1) return (isNegated ? anyOf : allOf)(terms.map((part) => judge(part)));

  const sides = split(tokens, /^[!=]==?$/);
  const [left = [], right] = sides;
  const isUnequal = tokens[left.length]?.startsWith('!') ?? false;
  const truth = right?.join('');
  if (truth === 'true' || truth === 'false')
    return judge(left, isNegated !== (isUnequal === (truth === 'true')));
  if (!right && tokens[0] === '!') return judge(tokens.slice(1), !isNegated);
  if (tokens[0] === '(' && closing(tokens, 0) === tokens.length - 1) return judge(tokens.slice(1, -1));

  const texts = sides.map(withoutParentheses);
  if (texts.join() === String(isNegated)) return 'none';
  if (!texts.some((text) => MENTIONS_USER.test(text))) return 'any';
  if (texts.some((text) => READS_A_CLAIM.test(text))) return 'none';
  return holdsForAnonymous(texts, isUnequal, judging) === isNegated ? 'none' : 'signed-in';
}

/** Words stay apart, and both `(request.auth).uid` and `request.auth['uid']` read as `request.auth.uid`. */
function withoutParentheses(tokens: Tokens): string {
  return tokens
    .filter((token) => token !== '(' && token !== ')')
    .join(' ')
    .replace(/ \[ ['"](\w+)['"] \]/g, '.$1')
    .replaceAll(' .', '.');
}

/** The Realtime Database says `auth` for `request.auth`. */
const MENTIONS_USER = /(^| )(request\.)?auth\b/;
/** What every user has. */
const IS_THE_USER =
  /^(request\.)?auth(\.uid|\.token(\.sub|\.user_id|\.auth_time)?)?( is \w+|(\.size|\.length)? > 0)?$/;
/** One that an anonymous user lacks. Reading it is an error, which refuses whatever it is compared with. */
const READS_A_CLAIM =
  /request\.auth\.token\.(?!(aud|auth_time|exp|iat|iss|sub|user_id|firebase|provider_id|get|keys|size)\b)/;
const READS_NEW_DATA = /request\.resource\.|newData\./;
const READS_STORED_DATA = /(^| )(resource\.|data\.|root\.|(firestore\.)?(get|exists) )/;

/** `sides` are the two of an equation, or one expression that is none. */
function holdsForAnonymous(sides: string[], isUnequal: boolean, { overwrites }: Judging): boolean {
  const whole = sides.join(' ');
  if (/sign_in_provider|provider_id|auth\.provider/.test(whole))
    return /['"]anonymous['"]/.test(whole) !== isUnequal;
  const [, fallback, rest = ''] = /token\.get \S+ , (\S+)(.*)/.exec(whole) ?? [];
  if (fallback) return (fallback === 'true' || rest.split(' ').includes(fallback)) !== isUnequal;
  if (/token\.(aud|iss)\b/.test(whole) || sides[0] === sides[1]) return !isUnequal;
  if (overwrites && READS_NEW_DATA.test(whole) && !READS_STORED_DATA.test(whole)) return true;
  if (sides.some((side) => IS_THE_USER.test(side))) return sides.length === 1 || isUnequal;
  // A new user is in no list or document.
  const comparesWithNothing = sides.some((side) => /^(null|''|"")$/.test(side));
  return comparesWithNothing !== isUnequal;
}
