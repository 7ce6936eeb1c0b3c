// A type's `fields`. Which keys a field takes follows from its kind.
import * as z from 'zod';
import { labelFor } from '../../messages/cards/label.js';
import type { Field } from '../../messages/fields.js';
import { KINDS } from '../../messages/kinds/index.js';
import type { SettingSchemas } from '../../messages/kinds/kind.js';
import { keyOf } from '../../messages/values.js';
import { day, filledText, flag, listOf, number, size, whole } from '../../support/settings.js';
import { GB } from '../../support/units/size.js';
import type { Path } from '../reading/problems.js';
import type { Resolving } from '../resolve.js';
import { fileKind, named } from '../values.js';
import { from } from './source.js';

const ofFields: SettingSchemas<z.ZodType> = {
  length: (byDefault) => whole(1, 100_000).default(byDefault),
  bound: number.optional(),
  day: day.optional(),
  flag: flag.optional(),
  options: z.array(filledText, 'must be a list').min(1, 'must list at least one option'),
  fileKinds: listOf(fileKind)
    .refine((kinds) => kinds.length > 0, 'must list at least one kind. Leave it out to take any file')
    .optional()
    .describe('Extensions and media types, as in [pdf, docx, image/*]. Without it, any file is taken.'),
  fileSize: size(GB).prefault('10MB').describe('Of each file.'),
  fileCount: whole(1, 50).default(1),
};

const fieldKinds = Object.entries(KINDS).map(([kind, { settings }]) =>
  z.strictObject({
    kind: z.literal(kind),
    label: filledText.optional(),
    required: z.union([flag, z.literal('if-present')], 'must be true, false or if-present').default(false),
    from,
    ...settings(ofFields),
  }),
);

const field = z.discriminatedUnion(
  'kind',
  fieldKinds as [(typeof fieldKinds)[number]],
  `must be one of these kinds, as in { kind: text }: ${Object.keys(KINDS).join(', ')}`,
);

const fieldName = z
  .string()
  .regex(/^[^_\s](.{0,98}\S)?$/, 'must be 1 to 100 characters, and not start with _ or a space')
  .refine((key) => !(key in Object.prototype), 'is a reserved word');

export const fieldsByName = named(fieldName, field).default({}).describe('Shown in this order.');

export function resolveFields(
  path: Path,
  given: z.output<typeof fieldsByName>,
  { complain, keysOf }: Resolving,
): Field[] {
  const order = new Map(keysOf(path).map((name, index) => [name, index]));
  const fields = Object.entries(given).map(
    ([name, field]) => ({ name, ...field, label: field.label ?? labelFor(name) }) as Field,
  );
  if (fields.every(({ name }) => order.has(name))) {
    fields.sort((a, b) => (order.get(a.name) ?? 0) - (order.get(b.name) ?? 0));
  }
  const names = new Map<string, string>();
  for (const field of fields) {
    const twin = names.get(keyOf(field.name));
    if (twin) complain([...path, field.name], `differs from "${twin}" only in letter case`);
    else names.set(keyOf(field.name), field.name);
    // A browser sends nothing for a box that is not ticked.
    if (field.kind === 'boolean' && field.mustBeTrue) field.required = true;
    if ('min' in field && field.min !== undefined && field.max !== undefined && field.min > field.max) {
      complain([...path, field.name, 'min'], 'must not be greater than max');
    }
  }
  return fields;
}
