// A type's fields as conditions in the rules language. They accept exactly what `checkField` accepts.
import { type FieldRule, PATTERNS } from '../../messages/fields.js';

/** A string literal in which nothing can end the string, start a comment or break the line. */
export function quote(text: string): string {
  const escaped = text.replace(/[\\']|[^ -~]/g, (unit) =>
    unit === '\\' || unit === "'" ? `\\${unit}` : `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `'${escaped}'`;
}

/** Each item of a list counts against the rules' budget, so a long one is written as one string. */
const LONGEST_LIST = 10;

export function list(texts: readonly string[]): string {
  const separator = [...';,~#@!'].find((character) => !texts.some((text) => text.includes(character)));
  if (texts.length <= LONGEST_LIST || !separator) return `[${texts.map(quote).join(', ')}]`;
  return `${quote(texts.join(separator))}.split('${separator}')`;
}

/** The rules language has no exponents, and its integers end at 2^63. */
function float(value: number): string {
  return Math.abs(value) < 2 ** 53 && !String(value).includes('e') ? String(value) : `float('${value}')`;
}

export const HELPERS = `function hookpostText(value, max) {
  return value is string && value.size() <= max;
}
function hookpostFilled(value) {
  return !value.matches(${quote(PATTERNS.blank)});
}
function hookpostEmail(value, max) {
  return value is string && value.size() <= max && value.matches(${quote(`(${PATTERNS.email})?`)});
}
function hookpostUrl(value, max) {
  return value is string && value.size() <= max && value.matches(${quote(`(${PATTERNS.url})?`)});
}
function hookpostNumber(value, min, max) {
  return value is number && value >= min && value <= max;
}
function hookpostChoices(value, options) {
  return value is list && value.hasOnly(options) && value.toSet().size() == value.size();
}`;

const TEXT_HELPERS = { text: 'hookpostText', email: 'hookpostEmail', url: 'hookpostUrl' };

/** The condition on one field of the payload `p`. An absent optional field stands in as a valid value. */
export function conditionOf(field: FieldRule): string {
  const key = quote(field.name);
  const value = (absent: string) => (field.required ? `p[${key}]` : `p.get(${key}, ${absent})`);
  switch (field.kind) {
    case 'boolean':
      return `${value('false')} is bool`;
    case 'number': {
      const { min = -Number.MAX_VALUE, max = Number.MAX_VALUE } = field;
      return `hookpostNumber(${value(float(Math.min(Math.max(0, min), max)))}, ${float(min)}, ${float(max)})`;
    }
    case 'choice':
      return `${value("''")} in ${list(field.required ? field.options : ['', ...field.options])}`;
    case 'choices':
      return `hookpostChoices(${value('[]')}, ${list(field.options)})${field.required ? ` && p[${key}].size() > 0` : ''}`;
    default:
      return `${TEXT_HELPERS[field.kind]}(${value("''")}, ${field.max})${field.required ? ` && hookpostFilled(p[${key}])` : ''}`;
  }
}

/** Expressions for each kind's condition, as counted on the emulator and rounded up: optional, required. */
const COSTS = {
  text: [19, 28],
  email: [24, 33],
  url: [24, 33],
  number: [28, 28],
  boolean: [10, 10],
  choice: [11, 11],
  choices: [26, 33],
} as const;

/** What a field's condition takes of the 1,000 expressions that Firestore evaluates for a write. */
export function costOf(field: FieldRule): number {
  const options =
    'options' in field ? (list(field.options).startsWith('[') ? field.options.length + 1 : 3) : 0;
  return COSTS[field.kind][field.required ? 1 : 0] + options;
}
