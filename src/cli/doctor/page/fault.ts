import { excerpt } from '../../../support/text/text.js';
import type { Markup } from '../../project/markup.js';
import type { Check } from '../check.js';

export interface Page {
  /** Its file, or its address without a password. */
  name: string;
  /** Undefined for a file. */
  url?: URL;
  markup: Markup;
}

export interface Fault {
  line: number;
  /** A sentence whose subject is the line. */
  finding: string;
  fix: string;
  /** Messages arrive all the same, or it cannot be told. */
  isWarning?: boolean;
}

export function fault({ line }: { line: number }, finding: string, fix: string): Fault {
  return { line, finding, fix };
}

export function warning(tag: { line: number }, finding: string, fix: string): Fault {
  return asWarning(fault(tag, finding, fix));
}

export function asWarning(found: Fault): Fault {
  return { ...found, isWarning: true };
}

export function checkOf({ name }: Page, { line, finding, fix, isWarning }: Fault): Check {
  return { result: isWarning ? 'warn' : 'FAIL', name: 'page', finding: `${name}:${line} ${finding}`, fix };
}

/** A page's own words, in a finding. */
export function quoted(text: string): string {
  return `"${excerpt(text, 80)}"`;
}
