// JSON whose numbers keep every digit. `JSON.parse` rounds a 19-digit id, and Node 20 has no `JSON.rawJSON`.
import { randomToken } from '../hash.js';
import { parseJson } from './json.js';

const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/.source;
const STRING_OR_NUMBER = new RegExp(`${STRING}|-?\\d[\\d.eE+-]*`, 'g');
const STRING_OR_SPACE = new RegExp(`(${STRING})|\\s+`, 'g');
const STRING_OR_SIGN = new RegExp(`${STRING}|\\{\\}|\\[\\]|[{}[\\],:]`, 'g');
/** Fifteen digits without an exponent always fit. */
const LONG_NUMBER = /(?:^|[:,[\s])-?(?:[\d.]{16}|[\d.]{1,15}e)/i;

/** Whether a number that is written like this is the same after JavaScript has read it. */
export function fitsNumber(written: string): boolean {
  const digitsOf = (text: string) => text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
  const value = Number(written);
  if (written.length > 40 || Math.abs(value) > Number.MAX_SAFE_INTEGER) return false;
  return digitsOf(written) === digitsOf(String(value));
}

/** A number that JavaScript would change is given as text. Undefined for text that is not JSON. */
export function parseExact(json: string): unknown {
  const value = parseJson(json);
  if (value === undefined || !LONG_NUMBER.test(json)) return value;
  const quoted = (token: string) => (token.startsWith('"') || fitsNumber(token) ? token : `"${token}"`);
  return JSON.parse(json.replace(STRING_OR_NUMBER, quoted));
}

/** A value that `stringifyExact` writes out as it was written. */
export class JsonText {
  readonly #written: string;

  constructor(written: string) {
    this.#written = written;
  }

  /** On one line. What an edit by hand has broken becomes a string, so that it cannot break the JSON around it. */
  get compact(): string {
    const written = this.#written;
    return parseJson(written) === undefined
      ? JSON.stringify(written)
      : written.replace(STRING_OR_SPACE, '$1');
  }

  /** For people. Past 20 levels, nothing is indented further. */
  get indented(): string {
    let depth = 0;
    const newLine = () => `\n${'  '.repeat(Math.min(depth, 20))}`;
    return this.compact.replace(STRING_OR_SIGN, (token) => {
      const opens = token === '{' || token === '[';
      const closes = token === '}' || token === ']';
      depth += Number(opens) - Number(closes);
      if (opens || token === ',') return token + newLine();
      if (closes) return newLine() + token;
      return token === ':' ? ': ' : token;
    });
  }

  get value(): unknown {
    const value = parseExact(this.#written);
    return value === undefined ? this.#written : value;
  }
}

/** As `JSON.stringify`, for a value that may hold a `JsonText`. */
export function stringifyExact(value: unknown, indent?: number): string {
  const texts: string[] = [];
  // It is random, so that no visitor's text can pass for one.
  let mark: string | undefined;
  function standIn(_: string, inner: unknown): unknown {
    if (!(inner instanceof JsonText)) return inner;
    mark ??= randomToken();
    texts.push(inner.compact);
    return mark;
  }
  const json = JSON.stringify(value, standIn, indent);
  return mark ? json.replaceAll(`"${mark}"`, () => String(texts.shift())) : json;
}
