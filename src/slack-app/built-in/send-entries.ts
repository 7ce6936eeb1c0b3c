// What follows `/hookpost send TYPE`: any number of `field=value`, and then the text.
import { escapeSlack } from '../../destinations/slack/layout.js';
import type { MessageType } from '../../messages/type.js';
import type { Entry } from '../../messages/values.js';
import { UsageError } from '../command.js';
import type { CommandText } from '../text/command-text.js';
import { closingQuote, familyOf, mayBeApostrophe } from '../text/quotes.js';

const FIRST_TOKEN = 2;
/** As many as a form may have. Reading a form compares its repeated fields with each other. */
const MAX_PAIRS = 200;

interface Reading {
  value: string;
  /** The text that is still to be read. */
  rest: string;
}

export function entriesOf(typeName: string, { raw, fields }: MessageType, input: CommandText): Entry[] {
  if (raw) return [['text', escapeSlack(input.from(FIRST_TOKEN))]];
  const names = fields.map(({ name }) => name);
  const { pairs, text } = readPairs(names, input);
  const texts = fields.filter(({ kind }) => kind === 'text');
  const main =
    texts.find(({ name }) => name === 'message') ??
    texts.findLast(({ required }) => required) ??
    texts.at(-1);
  if (!main && text)
    throw new UsageError(`The type ${typeName} has no text field. Give each field as name=value.`);
  return main ? [...pairs, [main.name, text]] : pairs;
}

function readPairs(names: string[], { tokens, from }: CommandText): { pairs: Entry[]; text: string } {
  let nextToken = FIRST_TOKEN;
  /** Looking for the end of each of many `'t` would read the whole text each time. */
  let apostrophesClose = true;

  function readQuoted(name: string, text: string): Reading | undefined {
    const mark = text.charAt(0);
    if (!familyOf(mark) || (mayBeApostrophe(mark) && !apostrophesClose)) return undefined;
    const end = closingQuote(text);
    if (end) return { value: text.slice(1, end).trim(), rest: text.slice(end + 1).replace(/^[,;]?\s*/, '') };
    if (!mayBeApostrophe(mark)) throw new UsageError(`The quote after ${name}= is not closed.`);
    apostrophesClose = false;
    return undefined;
  }

  /** Up to the next token, not the next space: a mention or a link may have spaces in it. */
  function readToken(text: string): Reading {
    while (nextToken < tokens.length && from(nextToken).length >= text.length) nextToken++;
    const rest = from(nextToken);
    return { value: text.slice(0, text.length - rest.length).trimEnd(), rest };
  }

  const pairs: Entry[] = [];
  let text = from(FIRST_TOKEN);
  for (;;) {
    const name = names.find((each) => text.startsWith(`${each}=`));
    if (!name) return { pairs, text };
    if (pairs.length === MAX_PAIRS) throw new UsageError(`That is more than ${MAX_PAIRS} fields.`);
    const afterSign = text.slice(name.length + 1).trimStart();
    const { value, rest } = readQuoted(name, afterSign) ?? readToken(afterSign);
    pairs.push([name, value]);
    text = rest;
  }
}
