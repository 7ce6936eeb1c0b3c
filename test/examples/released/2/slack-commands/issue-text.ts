// What the words after /issue ask for.
import { type CommandText, UsageError } from 'hookpost';

export type Wish =
  | { verb: 'show'; number: number }
  | { verb: 'comment'; number: number; text: string }
  | { verb: 'new'; title: string; text: string }
  | { verb: 'mine' | 'created' | 'search'; terms: string };

export type Asked = Wish & {
  /** `owner/repo`, or a name alone. */
  repo?: string;
  /** With a name alone, `error 500` may as well be a search. This is that reading. */
  orSearch?: string;
};

/** GitHub's limits. That of a text leaves room for the line that says who wrote it. */
const MOST = { title: 256, text: 65_000, search: 256 };

const VERBS = ['comment', 'new', 'mine', 'created', 'search'];
const FULL_NAME = /^[\w-]{1,39}\/(?!\.+$)[\w.-]{1,100}$/;
const NAME = /^(?!\.+$|-)[\w.-]{1,100}$/;
const ISSUE_URL = /^https:\/\/github\.com\/([^/]+\/[^/]+)\/(?:issues|pull)\/(\d+)(?:[/?#]|$)/;
/** Phones turn two hyphens into a dash. */
const BEFORE_LABEL = /(?:^|\s)(?:--|—|–)/;
const PHRASE_OR_WORD = /["“”„«»][^"“”„«»]*["“”«»]|\S+/g;
const IN_QUOTES = /^["“”„«»]([^"“”„«»]*)["“”«»]$|^['‘‚]([^‘‚]*)['’‘]$/;

export function parseIssue(input: CommandText): Asked | undefined {
  const [token] = input.tokens;
  if (!token) return undefined;
  const first = unquoted(token.text);

  const reference = token.kind === 'link' ? ISSUE_URL.exec(token.url) : /^([^#]+)#(\d+)$/.exec(first);
  const [, repo = '', digits = ''] = reference ?? [];
  if (numberIn(digits) && (FULL_NAME.test(repo) || NAME.test(repo))) {
    const wish = aboutIssue(numberIn(digits), input, 1);
    if (wish) return { ...wish, repo };
  }
  if (FULL_NAME.test(first)) {
    const wish = wishAt(input, 1) ?? searchAt(input, 1);
    return wish && { ...wish, repo: first };
  }
  const own = wishAt(input, 0);
  if (own) return own;
  const mayBeRepo = NAME.test(first) && !VERBS.includes(first.toLowerCase());
  const wish = mayBeRepo ? wishAt(input, 1) : undefined;
  if (!wish) return searchAt(input, 0);
  const terms = termsOf(input.text);
  return { ...wish, repo: first, orSearch: terms.length > MOST.search ? undefined : terms };
}

/** The forms that start with a number or a verb. */
function wishAt(input: CommandText, at: number): Wish | undefined {
  const verb = wordAt(input, at);
  const rest = input.from(at + 1);
  if (numberIn(verb)) return aboutIssue(numberIn(verb), input, at + 1);
  const number = numberIn(wordAt(input, at + 1));
  if (verb === 'comment' && number) return commentOn(number, input.from(at + 2));
  if (verb === 'new' && rest) return newIssue(rest);
  if (verb === 'search' && rest) return filtered(verb, rest);
  const hasOnlyLabels = !rest || rest.search(BEFORE_LABEL) === 0;
  return (verb === 'mine' || verb === 'created') && hasOnlyLabels ? filtered(verb, rest) : undefined;
}

function searchAt(input: CommandText, at: number): Wish | undefined {
  const text = input.from(at);
  const isVerbAlone = VERBS.includes(text.toLowerCase());
  return text && !isVerbAlone ? filtered('search', text) : undefined;
}

function aboutIssue(number: number, input: CommandText, at: number): Wish | undefined {
  if (!input.from(at)) return { verb: 'show', number };
  return wordAt(input, at) === 'comment' ? commentOn(number, input.from(at + 1)) : undefined;
}

function commentOn(number: number, text: string): Wish {
  if (!text) throw new UsageError('The comment has no text.');
  return { verb: 'comment', number, text: within('text', text) };
}

function newIssue(typed: string): Wish {
  const [line = '', ...more] = typed.split('\n');
  const title = unquoted(line);
  if (!title) throw new UsageError('The issue has no title.');
  return { verb: 'new', title: within('title', title), text: within('text', more.join('\n').trim()) };
}

function filtered(verb: 'mine' | 'created' | 'search', text: string): Wish {
  const terms = within('search', termsOf(text));
  if (verb === 'search' && !terms) throw new UsageError('There is nothing to search for.');
  return { verb, terms };
}

/** Quotes keep a word such as repo:other from being a qualifier, and OR from being an operator. */
function termsOf(text: string): string {
  const [words = '', ...labels] = text.split(BEFORE_LABEL);
  const clean = (terms: string[]) =>
    terms
      .map((term) =>
        unquoted(term)
          .replace(/["“”„«»\\]/g, '')
          .trim(),
      )
      .filter(Boolean);
  return [
    ...clean(words.match(PHRASE_OR_WORD) ?? []).map((word) => `"${word}"`),
    ...clean(labels).map((label) => `label:"${label}"`),
  ].join(' ');
}

function within(what: keyof typeof MOST, text: string): string {
  if (text.length <= MOST[what]) return text;
  throw new UsageError(`That ${what} is too long for GitHub. Keep it under ${MOST[what]} characters.`);
}

function unquoted(typed: string): string {
  const text = typed.trim();
  const [, inDouble, inSingle] = IN_QUOTES.exec(text) ?? [];
  return (inDouble ?? inSingle ?? text).trim();
}

const wordAt = ({ tokens }: CommandText, at: number) => tokens[at]?.text.toLowerCase() ?? '';

const numberIn = (word: string) => Number(/^#?(\d{1,9})$/.exec(word)?.[1]);
