// JSON that a person wrote. `JSON.parse` names no line on Node 20, and quotes the text in its errors.
import { printParseErrorCode, stripComments, visit } from 'jsonc-parser';
import { mistake } from '../errors.js';
import { MAX_LEVELS, MAX_VALUES } from '../units/limits.js';
import { measureJson, parseJson } from './json.js';
import { lineAt } from './text.js';

const CAUSES: Record<string, string> = {
  InvalidCommentToken: 'JSON allows no comments',
  UnexpectedEndOfComment: 'a comment is not closed',
  InvalidSymbol: 'this is no JSON value; names and text need straight double quotes',
  InvalidNumberFormat: 'a number is not valid',
  UnexpectedEndOfNumber: 'a number is not valid',
  PropertyNameExpected: 'a name in double quotes is expected',
  ValueExpected: 'a value is missing',
  ColonExpected: 'a colon is missing',
  CommaExpected: 'a comma is missing, or a quote inside text is not written as \\"',
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  EndOfFileExpected: 'more follows the end of the first value',
  UnexpectedEndOfString: 'a quote is not closed; write a line break inside text as \\n',
  InvalidUnicode: '\\u needs four hex digits',
  InvalidEscapeCharacter: 'a backslash inside text must be doubled',
  InvalidCharacter: 'write a tab inside text as \\t',
};

/** Throws with the line and the cause. The Firebase CLI allows `comments` in its files, and writes some. */
export function parseJsonFile(file: string, given: string, { comments = false } = {}): unknown {
  const text = comments ? stripComments(given.replace(/^\ufeff/, ''), ' ') : given;
  if (!text.trim()) throw mistake(`${file} is empty, which is not valid JSON.`);
  const excess = excessOf(text);
  if (excess) throw mistake(`${file} ${excess}.`);
  const json = parseJson(text);
  if (json !== undefined) return json;
  const { offset, cause } = firstFault(text);
  throw mistake(`${file}, line ${lineAt(text, offset)}: not valid JSON: ${cause}.`);
}

/** The limit that JSON passes, if any, not counting the levels that are `wrapped` around its content. */
export function excessOf(text: string, wrapped = 0): string | undefined {
  const { levels, values } = measureJson(text);
  if (levels - wrapped > MAX_LEVELS.message) return `nests deeper than ${MAX_LEVELS.message} levels`;
  if (values > MAX_VALUES) return `has more than ${MAX_VALUES.toLocaleString('en')} values`;
}

/** For text that `JSON.parse` refuses. */
export function firstFault(text: string): { offset: number; cause: string } {
  let fault = { offset: 0, cause: 'it holds a character that JSON does not allow' };
  const found = new Error('The parser would go on to the end.');
  try {
    const onError = (code: number, offset: number) => {
      fault = faultAt(text, offset, printParseErrorCode(code));
      throw found;
    };
    visit(text, { onError }, { disallowComments: true });
  } catch (error) {
    if (error !== found) throw error;
  }
  return fault;
}

function faultAt(text: string, offset: number, code: string): { offset: number; cause: string } {
  const before = text.slice(0, offset).trimEnd();
  const next = text.charAt(offset);
  if (before.endsWith(',') && /[\]}]/.test(next))
    return { offset: before.length - 1, cause: `a trailing comma stands before ${next}` };
  if (next === '#') return { offset, cause: 'JSON allows no comments' };
  if (before.endsWith('0') && /\d/.test(next))
    return { offset, cause: 'a number that starts with 0 needs quotes' };
  return { offset, cause: CAUSES[code] ?? code };
}
