// Splits form bodies into names and values, and only then decodes them: the charset may be one of the values.
import { CLOSE } from '../../../support/server/request-body.js';
import { decodeAs, decodeUtf8 } from '../../../support/text/encoding.js';
import { refuse } from '../refusal.js';
import { notesOnGuess, readingOf } from './charset.js';

export const MAX_FIELDS = 200;

/** Names and values with one character for each byte. */
export interface RawForm {
  pairs: [name: string, value: string][];
  files: [input: string, fileName: string][];
}

export function tooManyFields() {
  return refuse(413, 'TOO_MANY_FIELDS', `The form has more than ${MAX_FIELDS} fields.`, CLOSE);
}

export function withoutPercents(text: string): string {
  return text.replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
}

export function splitUrlencoded(body: Buffer): RawForm {
  const parts = body.toString('latin1').split('&', MAX_FIELDS + 1);
  if (parts.length > MAX_FIELDS) throw tooManyFields();
  const unescaped = (text: string) => withoutPercents(text.replaceAll('+', ' '));
  const pairs = parts.filter(Boolean).map((part): [string, string] => {
    const at = part.includes('=') ? part.indexOf('=') : part.length;
    return [unescaped(part.slice(0, at)), unescaped(part.slice(at + 1))];
  });
  return { pairs, files: [] };
}

const STARTS_A_PAIR = /^(?!\[)[\w\x80-\xff .[\]-]{1,60}=/;

/** `enctype="text/plain"`, as in forms made for mailto:. It escapes nothing, so a line with no name runs on. */
export function splitPlainText(body: Buffer): RawForm | undefined {
  const lines = body.toString('latin1').split('\r\n');
  if (lines.pop() !== '' || !STARTS_A_PAIR.test(lines[0] ?? '')) return undefined;
  const pairs: RawForm['pairs'] = [];
  for (const line of lines) {
    const start = STARTS_A_PAIR.exec(line)?.[0];
    const last = pairs.at(-1);
    if (start) pairs.push([start.slice(0, -1), line.slice(start.length)]);
    else if (last) last[1] += `\n${line}`;
    if (pairs.length > MAX_FIELDS) throw tooManyFields();
  }
  return { pairs, files: [] };
}

const NOT_ASCII = /[\x80-\xff]/;

/** Decodes by the charset that the form names, or else by the likeliest. `notes` is empty if that is certain. */
export function decodeForm(
  { pairs, files }: RawForm,
  declared?: string,
  language?: string,
): RawForm & { notes: RawForm['pairs'] } {
  const bytes = (text: string) => Buffer.from(text, 'latin1');
  const named = pairs.find(([name]) => name === '_charset_')?.[1] || declared;
  const oldNames = files.filter(([, fileName]) => decodeUtf8(bytes(fileName)) === undefined);
  const foreign = [...pairs, ...oldNames].filter(
    ([name, value]) => NOT_ASCII.test(name) || NOT_ASCII.test(value),
  );
  const sent = bytes(foreign.map(([name, value]) => `${name}=${value}\n`).join(''));
  const reading = readingOf(sent, named, language);
  const { charset } = reading;
  const decode = (text: string) => {
    if (charset === 'utf-8') return NOT_ASCII.test(text) ? bytes(text).toString() : text;
    // A page in an old charset sends whatever that cannot hold as a numeric reference.
    return decodeAs(charset, bytes(text)).replace(/&#(\d{3,7});/g, (reference, digits) =>
      digits > 127 && digits <= 0x10ffff ? String.fromCodePoint(digits) : reference,
    );
  };
  const decodeName = (name: string) => decodeUtf8(bytes(name)) ?? decode(name);
  return {
    pairs: pairs.map(([name, value]) => [decodeName(name), decode(value)]),
    files: files.map(([input, name]) => [
      decodeName(input),
      NOT_ASCII.test(name) ? decodeName(name) : decode(name),
    ]),
    notes: reading.isSure ? [] : notesOnGuess(reading, sent),
  };
}
