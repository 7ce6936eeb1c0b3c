import { resolve } from 'node:path';
import { parse as parseDotenv } from 'dotenv';
import { guessWarning, isUnreadable, SAVE_AS_UTF8 } from '../../support/text/encoding.js';
import { readOptional } from './file.js';

export type Variables = Readonly<Record<string, string | undefined>>;

export const GARBLED_IN_ENV = `is not UTF-8 text in .env. ${SAVE_AS_UTF8}`;

/** `given` over the `.env` files of the folders; an earlier folder wins. */
export async function readVariables(
  given: Variables,
  folders: readonly string[],
): Promise<{ variables: Variables; warnings: string[] }> {
  let variables: Variables = Object.fromEntries(
    Object.entries(given).filter(([, value]) => value !== undefined),
  );
  const warnings: string[] = [];
  for (const folder of new Set(folders)) {
    const file = resolve(folder, '.env');
    const read = await readOptional(file);
    if (!read) continue;
    // The default parser takes quadratic time over blank lines.
    const own = parseDotenv(read.text, { fast: true });
    variables = { ...own, ...variables };
    if (read.isGuess) warnings.push(guessWarning(file));
    warnings.push(...slipsIn(read.text, own).map((slip) => `${file}:${slip}.`));
  }
  return { variables, warnings };
}

const ASSIGNMENT = /^(?:export\s+)?([\w.-]+)(?:\s*=|:\s)(.*)/s;
const MOST_SLIPS = 3;

/** Lines that dotenv skips or reads otherwise than they were meant. Other programs share the file, so none is an error. */
function slipsIn(text: string, parsed: Variables): string[] {
  const slips: string[] = [];
  const lines = text.split('\n').map((line) => line.trim());
  for (let index = 0; index < lines.length && slips.length < MOST_SLIPS; index++) {
    const line = lines[index] ?? '';
    if (!line || line.startsWith('#')) continue;
    const [, name, written = ''] = ASSIGNMENT.exec(line) ?? [];
    const slip = name ? slipInValue(name, written.trim(), parsed[name] ?? '') : slipInLine(line);
    if (slip) slips.push(`${index + 1}: ${slip}`);
    const isQuoted = name && !slip && /^['"`]/.test(written.trim());
    if (isQuoted) index = closingLine(lines, index, written.trim());
  }
  return slips;
}

function slipInLine(line: string): string {
  return isUnreadable(line)
    ? `this line is in another encoding than the rest, and is ignored. ${SAVE_AS_UTF8}`
    : 'this line is not NAME=value, and is ignored';
}

function slipInValue(name: string, written: string, value: string): string | undefined {
  if (/^[“”„‘’]/.test(written)) return `the curly quotes are part of ${name}. Use straight ones`;
  if (/^['"`]/.test(written))
    return value.startsWith(written.charAt(0)) ? `the quote of ${name} is not closed` : undefined;
  if (written === '{') return `${name} ends with this line. Put a value of several lines in 'single quotes'`;
  return /^[^#]*[^#\s]#/.test(written) ? `${name} ends at the #. Put its value in quotes` : undefined;
}

/** A quoted value may run over several lines. */
function closingLine(lines: readonly string[], start: number, written: string): number {
  const quote = written.charAt(0);
  const closes = (text: string) => text.replaceAll(`\\${quote}`, '').includes(quote);
  if (closes(written.slice(1))) return start;
  let index = start + 1;
  while (index < lines.length && !closes(lines[index] ?? '')) index++;
  return index;
}
