// Where a message goes, by what its sender chose or wrote.
import { isRecord } from '../support/text/json.js';
import { asciiDigits, fold } from '../support/text/text.js';
import { checkField, type Field, fieldNamed } from './fields.js';
import type { Written } from './inputs.js';
import { READERS } from './kinds/index.js';
import type { Condition, MessageType } from './type.js';
import { isEmpty } from './values.js';

/** Every destination that a message of the type can go to. */
export function destinationsOf({ to, routes }: MessageType): string[] {
  return routes.length ? [...new Set([...to, ...routes.flatMap((route) => route.to)])] : to;
}

/** The first route whose conditions all hold, or else the type's own `to`. A type without routes names none. */
export function routeOf(type: MessageType, message: Written): { to: string[]; name?: string } {
  if (!type.routes.length) return { to: type.to };
  const holds = (condition: Condition) => {
    const field = type.fields.find(({ name }) => name === condition.field);
    return field !== undefined && isMet(condition, field, givenFor(field, message));
  };
  return type.routes.find(({ when }) => when.every(holds)) ?? { to: type.to, name: 'none matched' };
}

/** A page or a script from before the field was declared sends its value as an undeclared input. */
function givenFor(field: Field, { payload, extra = [], files = [] }: Written): unknown {
  if (field.kind === 'file') return files.filter((file) => file.field === field.name).map(({ name }) => name);
  if (isRecord(payload) && Object.hasOwn(payload, field.name)) return payload[field.name];
  const input = extra.find(({ name }) => fieldNamed([field], name));
  if (!input) return undefined;
  const value = READERS[field.kind].read(
    field.kind === 'choices' ? input.value.split(', ') : [input.value],
    field,
  );
  return checkField(field, value) ? undefined : value;
}

/** Of several chosen options, and of several wanted values, any one will do. */
export function isMet(
  { is, min, max, contains, endsWith, filled }: Condition,
  field: Field,
  value: unknown,
): boolean {
  // A browser sends nothing for a box that is not ticked.
  const values =
    field.kind === 'boolean' ? [value === true] : [value].flat().filter((each) => !isEmpty(each));
  const plain = (each: unknown) => comparable(field, String(each));
  const anyPair = (wanted: unknown[], fits: (text: string, word: string) => boolean) =>
    values.some((each) => wanted.some((word) => fits(plain(each), plain(word))));
  const isWithin = (bound: number | string, fits: (each: typeof bound) => boolean) =>
    typeof value === typeof bound && value !== '' && fits(value as typeof bound);

  if (is && !anyPair(is, (text, word) => text === word)) return false;
  if (min !== undefined && !isWithin(min, (each) => each >= min)) return false;
  if (max !== undefined && !isWithin(max, (each) => each <= max)) return false;
  if (contains && !anyPair(contains, (text, word) => fold(text).includes(fold(word)))) return false;
  if (endsWith && !anyPair(endsWith, (text, word) => fold(text).endsWith(fold(word)))) return false;
  return filled === undefined || filled === values.some((each) => each !== false);
}

/** An option counts as it is declared, a phone number without its spaces and punctuation, and text in any case. */
function comparable(field: Field, text: string): string {
  if ('options' in field) return text;
  const plain = text.trim().toLowerCase();
  return field.kind === 'tel' ? asciiDigits(plain.normalize('NFKC')).replace(/[^\p{L}\d+]/gu, '') : plain;
}
