// Whether a condition lets in a stranger who signs in anonymously: one with a new user id, and no claims.
import { MAX_LEVELS } from '../../support/units/limits.js';
import { closing, type Spend, split, type Tokens, writtenOut } from './expression.js';
import type { Scope } from './parse.js';

/** Which strangers may meet a condition. For `any`, signing in makes no difference. */
type Admitted = 'none' | 'any' | 'signed-in';

/** Tokens looked at, for one file. The largest file that Firebase deploys has a tenth of that. */
const MOST_WORK = 2_000_000;

class TooIntricate extends Error {}

/** A test for the conditions of one file. One that is too intricate to judge counts as open. */
export function strangerTest(): (condition: Tokens, scope?: Scope) => boolean {
  let work = 0;
  const spend: Spend = (tokens, depth) => {
    work += tokens + 1;
    if (work > MOST_WORK || depth > MAX_LEVELS.rules) throw new TooIntricate();
  };
  return (condition, scope) => {
    try {
      return admittedBy(writtenOut(condition, scope, spend), false, spend, 0) === 'signed-in';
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
function admittedBy(tokens: Tokens, isNegated: boolean, spend: Spend, depth: number): Admitted {
  spend(tokens.length, depth);
  const judge = (part: Tokens, negated = isNegated) => admittedBy(part, negated, spend, depth + 1);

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
  return holdsForStranger(texts, isUnequal) === isNegated ? 'none' : 'signed-in';
}

/** Words stay apart, and `(request.auth).uid` reads as `request.auth.uid`. */
function withoutParentheses(tokens: Tokens): string {
  return tokens
    .filter((token) => token !== '(' && token !== ')')
    .join(' ')
    .replaceAll(' .', '.');
}

/** The Realtime Database says `auth` for `request.auth`. */
const MENTIONS_USER = /(^| )(request\.)?auth\b/;
const IS_THE_USER = /^(request\.)?auth(\.uid|\.token(\.sub|\.user_id)?)?( is \w+|\.(size|length) > 0)?$/;

/** `sides` are the two of an equation, or one expression that is none. */
function holdsForStranger(sides: string[], isUnequal: boolean): boolean {
  const whole = sides.join(' ');
  if (/sign_in_provider|auth\.provider/.test(whole)) return /['"]anonymous['"]/.test(whole) !== isUnequal;
  if (sides.some((side) => IS_THE_USER.test(side))) return sides.length === 1 || isUnequal;
  // A stranger has no claim, and is in no list or document.
  const comparesWithNothing = sides.some((side) => /^(null|''|"")$/.test(side));
  return comparesWithNothing !== isUnequal;
}
