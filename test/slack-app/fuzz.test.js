// Whatever is typed, the parsers lose nothing, let no markup through, and answer or refuse.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { congratulate } from '../../examples/slack-commands/congratulate.ts';
import { parseIssue } from '../../examples/slack-commands/issue-text.ts';
import { shorten } from '../../examples/slack-commands/shorten.ts';
import { sprint } from '../../examples/slack-commands/sprint.ts';
import { parseConfig } from '../../src/config/load.ts';
import { escapeSlack, UsageError } from '../../src/index.ts';
import { hookpostCommand } from '../../src/slack-app/built-in/hookpost-command.ts';
import { entriesOf } from '../../src/slack-app/built-in/send-entries.ts';
import { MAX_COMMAND_TEXT, parseCommandText } from '../../src/slack-app/text/command-text.ts';

const config = parseConfig('', {});
const send = (input) => entriesOf('contact', config.types.get('contact'), input);
const PARSERS = [send, parseIssue].concat(
  [hookpostCommand(config, {}), congratulate, shorten({ apiKey: 'key' }), sprint].map(({ parse }) => parse),
);

/** Anything thrown other than a refusal is a crash. */
function attempt(parse, input) {
  try {
    return parse(input);
  } catch (error) {
    if (error instanceof UsageError) return undefined;
    throw error;
  }
}

const MARKS = [...'<>@#|~.,:!()-—`"\'“”„‘’«» \na1é'];
const WORDS = [
  'http://',
  'name=',
  'name=“',
  "name='a ",
  ' --',
  '&lt;',
  '&amp;',
  '%E2%80%9D',
  'a.',
  'new ',
  'a/b',
];
const MARKUP = ['<@U1|a b>', '<#C1>', '<!channel>', '<https://a.example”>', '<http://a|<!here>', '\ud83d'];
const PIECES = [...MARKS, ...WORDS, ...MARKUP];
const LEADS = [
  '',
  'http://a',
  '“<http://a',
  '@a',
  '<@U1> ',
  'send contact ',
  'send contact name=“',
  'search ',
];

const textOf = (pieces, maxLength) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: 'max' }).map((chosen) => chosen.join(''));
const command = fc.tuple(fc.constantFrom(...LEADS), textOf(PIECES, 14)).map((parts) => parts.join(''));
const check = (...args) => fc.assert(fc.property(...args), { seed: 11, numRuns: 2000 });

test('text that holds no markup comes back as it was typed', () => {
  check(textOf(PIECES, 14), (typed) => {
    const { text, tokens } = parseCommandText(escapeSlack(typed));
    expect(text).toEqual(typed.trim());
    expect(tokens.map((token) => token.text)).toEqual(typed.match(/\S+/g) ?? []);
  });
});

test('the rest from each token starts with it, and its mrkdwn has no markup but mentions', () => {
  check(command, (raw) => {
    const { text, tokens, from, mrkdwnFrom } = parseCommandText(raw);
    for (const [index, token] of tokens.entries()) {
      expect(from(index).startsWith(token.text.trimEnd())).toBe(true);
      expect(text.endsWith(from(index))).toBe(true);
    }
    const mentions = tokens
      .filter(({ id }) => id)
      .map(({ kind, id }) => `<${kind === 'user' ? '@' : '#'}${id}>`);
    expect(from(tokens.length)).toBe('');
    expect(mrkdwnFrom(0).match(/<[^>]*>?|>/g) ?? []).toEqual(mentions);
  });
});

test('a value in quotes, and the text after it, arrive whole', () => {
  const value = textOf(['Ada', ' ', 'O’Brien', "d'Arc", 'email=', '&', '<', '.'], 6);
  const quotes = fc.constantFrom('“”', '""', '‘’', "''", '„“', '«»', '»«');
  check(value, quotes, textOf(PIECES, 8), (name, [open, close], tail) => {
    const input = parseCommandText(escapeSlack(`send contact name=${open}${name}${close} hi ${tail}`));
    expect(Object.fromEntries(send(input))).toEqual({ name: name.trim(), message: `hi ${tail}`.trim() });
  });
});

test('no text crashes a parser, or adds a qualifier to a search of GitHub', () => {
  let searches = 0;
  check(command, (raw) => {
    const [, asked] = PARSERS.map((parse) => attempt(parse, parseCommandText(raw)));
    const terms = asked?.terms ?? asked?.orSearch ?? '';
    if (terms) searches++;
    expect(terms).toMatch(/^((label:)?"[^"\\]+"( |$))*$/);
  });
  expect(searches).toBeGreaterThan(500);
});

test.each(LEADS)('any piece, repeated up to the limit after "%s", is read to its end', (lead) => {
  for (const piece of PIECES) {
    const input = parseCommandText(`${lead.padEnd(MAX_COMMAND_TEXT - 1, piece)}z`);
    for (const parse of PARSERS) attempt(parse, input);
    const rests = input.tokens.map((_, index) => input.from(index));
    expect(rests.every((rest) => rest.endsWith('z'))).toBe(true);
  }
});
