import type { Config } from '../../config/config.js';
import { mistake } from '../../support/errors.js';
import { type Finding, openingAllows, publicAllows } from './audit.js';
import { BEGIN, END, rulesBlock } from './block.js';
import { parseRules } from './parse.js';

const EMPTY_FILE = `rules_version = '2';

service cloud.firestore {
  // Rules of your own go here, in a match /databases/{database}/documents block of their own.
}
`;

/** The owner's rules file with Hookpost's block put in or brought up to date. Nothing else in it changes. */
export function mergeRules(
  config: Config,
  existing = '',
  file = 'firestore.rules',
): { text: string; findings: Finding[] } {
  const given = existing.trim() ? existing : EMPTY_FILE;
  const newline = given.includes('\r\n') ? '\r\n' : '\n';
  const block = rulesBlock(config).replaceAll('\n', newline);
  const [before, after] = around(given, newline, file);
  const own = parseRules(before + blanked(block) + after, file);
  const findings = [...openingAllows(own, config), ...publicAllows(own)];
  return { text: before + block + after, findings };
}

/** A file without Hookpost's block, if it has one. Every other line keeps its number. */
export function ownRules(text: string, file: string): string {
  const [start, end] = placeOfBlock(text, file) ?? [0, 0];
  return text.slice(0, start) + blanked(text.slice(start, end)) + text.slice(end);
}

function blanked(text: string): string {
  return text.replace(/[^\r\n]+/g, ' ');
}

function placeOfBlock(text: string, file: string): [start: number, end: number] | undefined {
  const linesWith = (mark: string) => text.matchAll(new RegExp(`^[ \\t]*${mark}\\b.*`, 'gm'));
  const [begin, secondBegin] = linesWith(BEGIN);
  const [end, secondEnd] = linesWith(END);
  const repeats = secondBegin ?? secondEnd;
  if (begin && end && !repeats && begin.index < end.index) return [begin.index, end.index + end[0].length];
  if (!begin && !end) return undefined;
  throw mistake(`${file} must have one "${BEGIN}" line and one "${END}" line after it, or neither.`);
}

/** The text before and after the place of the block. */
function around(text: string, newline: string, file: string): [string, string] {
  const place = placeOfBlock(text, file);
  if (place) return [text.slice(0, place[0]), text.slice(place[1])];
  const { serviceStart } = parseRules(text, file);
  if (serviceStart === undefined)
    throw mistake(`${file} has no "service cloud.firestore {", so it is left as it is.`);
  const restOfLine = /^[ \t]*(\/\/.*)?(\r\n?|\n)/.exec(text.slice(serviceStart))?.[0];
  const at = serviceStart + (restOfLine?.length ?? 0);
  return [text.slice(0, at) + (restOfLine ? '' : newline), newline + text.slice(at)];
}
