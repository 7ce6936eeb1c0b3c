// A type's fields as conditions in the rules language. They accept exactly what `checkField` accepts.
import { type FieldRule, KINDS } from '../../messages/kinds/index.js';
import { quote } from '../../messages/kinds/literals.js';

export const HELPERS = Object.values(KINDS)
  .flatMap((kind) => kind.helpers?.() ?? [])
  .join('\n');

/** The condition on one field of the payload `p`. */
export function conditionOf(field: FieldRule): string {
  const key = quote(field.name);
  return KINDS[field.kind].condition(field, (standIn) =>
    field.required ? `p[${key}]` : `p.get(${key}, ${standIn})`,
  );
}

export function costOf(field: FieldRule): number {
  return KINDS[field.kind].cost(field);
}
