// A type's `routes`, checked against its fields so that none is silently never taken.
import * as z from 'zod';
import { KIND, KIND_HINT } from '../../messages/event-path.js';
import { checkField, type Field } from '../../messages/fields.js';
import { isMet } from '../../messages/routes.js';
import type { Condition, Route } from '../../messages/type.js';
import { day, filledText, flag, listOf, number } from '../../support/settings.js';
import { isRecord } from '../../support/text/json.js';
import { excerpt, nearest } from '../../support/text/text.js';
import type { Path } from '../reading/problems.js';

const NOT_A_CONDITION =
  'must be a value, a list of values, or any of min, max, contains, endsWith and filled';
const NOT_WORDS = 'must be text, or a list of texts';

const value = z.union([z.string(), z.number(), z.boolean()]);
const words = z.union([filledText, z.array(filledText).min(1, NOT_WORDS)], NOT_WORDS).optional();
const bound = z.union([number, day], 'must be a number, or a date as in 2027-01-31').optional();
const comparisons = z.strictObject({
  min: bound,
  max: bound,
  contains: words,
  endsWith: words,
  filled: flag.optional(),
});

export const route = z.strictObject({
  when: z
    .record(z.string(), z.union([value, z.array(value), comparisons], NOT_A_CONDITION))
    .describe(
      'By field: a value, a list of values, or min, max, contains, endsWith and filled. All must hold.',
    ),
  to: listOf(z.string()).describe('Destinations, in place of the to of the type.'),
});

type GivenRoute = z.output<typeof route>;
type Complain = (path: Path, message: string) => void;

export function resolveRoute(given: GivenRoute, index: number, fields: Field[], complain: Complain): Route {
  const when: Condition[] = [];
  for (const [name, asked] of Object.entries(given.when)) {
    const field = fields.find((each) => each.name === name);
    const complainHere: Complain = (path, message) => complain(['when', name, ...path], message);
    if (!field) complainHere([], notAField(name, fields));
    else if (isRecord(asked)) when.push(comparisonOf(field, asked, complainHere));
    else when.push(equalityOf(field, [asked].flat(), complainHere));
  }
  if (!Object.keys(given.when).length) complain(['when'], 'must name at least one field');
  const name = excerpt(`${index + 1}: ${when.flatMap(inWords).join(' and ')}`, 200);
  return { name, when, to: [...new Set(given.to)] };
}

function notAField(name: string, fields: Field[]): string {
  if (name === KIND) return `is not a field. ${KIND_HINT}`;
  const near = nearest(
    name,
    fields.map((field) => field.name),
  );
  return `is not among the type's fields. ${near ? `The nearest is "${near}"` : 'Declare it under fields'}`;
}

function equalityOf(field: Field, given: z.output<typeof value>[], complain: Complain): Condition {
  if (!given.length) complain([], 'must list at least one value');
  const is = given.map((each, index) => {
    const read = valueFor(field, each);
    if (read === undefined) complain(given.length > 1 ? [index] : [], whatFits(field, String(each)));
    return read ?? each;
  });
  return { field: field.name, is };
}

/** Undefined for a value that the field can never have. */
function valueFor(field: Field, given: string | number | boolean) {
  if (field.kind === 'number') return number.safeParse(given).data;
  if (field.kind === 'date') return day.safeParse(given).data;
  if (field.kind === 'boolean') return flag.safeParse(given).data;
  if ('options' in field) return field.options.find((option) => option === String(given));
  const text = String(given).trim();
  if (field.kind === 'email' && (text.startsWith('*') || checkField(field, text))) return undefined;
  if (field.kind === 'tel' && (typeof given !== 'string' || checkField(field, text))) return undefined;
  return text || undefined;
}

function whatFits(field: Field, given: string): string {
  if (field.kind === 'number') return 'must be a number, or have min or max';
  if (field.kind === 'date') return 'must be a date as in 2027-01-31, or have min or max';
  if (field.kind === 'boolean') return 'must be true or false';
  if (field.kind === 'tel' && given.trim())
    return 'must be a whole phone number, in quotes. For a part of one, write { contains: "+44" }';
  if (field.kind === 'email' && given.trim())
    return 'matches no address, since there are no wildcards. For a domain, write { endsWith: "@example.com" }';
  if (!('options' in field) || !given.trim())
    return 'must not be empty. For an empty field, write { filled: false }';
  const named = /^[\p{L}\p{N} _-]{1,60}$/u.test(given) ? `names "${given}", which is` : 'is';
  return `${named} not among the field's options. The nearest is "${nearest(given, field.options)}"`;
}

function comparisonOf(field: Field, given: z.output<typeof comparisons>, complain: Complain): Condition {
  const { min, max, filled } = given;
  const condition: Condition = { field: field.name, min, max, filled };
  if (!Object.keys(given).length) complain([], NOT_A_CONDITION);
  for (const key of ['min', 'max'] as const) {
    const bound = given[key];
    if (bound === undefined) continue;
    if (field.kind !== 'number' && field.kind !== 'date')
      complain([key], 'works only with a field of kind number or date');
    else if (valueFor(field, bound) === undefined)
      complain([key], `must be a ${field.kind}, as the field is`);
  }
  if (min !== undefined && max !== undefined && min > max) complain(['min'], 'must not be greater than max');
  if (filled === false && Object.keys(given).length > 1)
    complain(['filled'], 'must stand alone when it is false');

  for (const key of ['contains', 'endsWith'] as const) {
    const wanted = given[key] === undefined ? undefined : [given[key]].flat();
    condition[key] = wanted;
    if (wanted && (field.kind === 'number' || field.kind === 'boolean'))
      complain([key], `does not work with a field of kind ${field.kind}`);
    const fitsNoOption = (word: string) =>
      'options' in field && !isMet({ field: field.name, [key]: [word] }, field, field.options);
    const isWildcard = (word: string) => field.kind === 'email' && word.startsWith('*');
    const stray = wanted?.find((word) => fitsNoOption(word) || isWildcard(word));
    if (stray) complain([key], whatFits(field, stray));
  }
  return condition;
}

function inWords({ field, is, min, max, contains, endsWith, filled }: Condition): string[] {
  const tests = [
    is && `is ${is.join(' or ')}`,
    min !== undefined && `is at least ${min}`,
    max !== undefined && `is at most ${max}`,
    contains && `contains ${contains.join(' or ')}`,
    endsWith && `ends with ${endsWith.join(' or ')}`,
    filled !== undefined && (filled ? 'is filled in' : 'is empty'),
  ];
  return tests.flatMap((test) => (test ? `${field} ${test}` : []));
}
