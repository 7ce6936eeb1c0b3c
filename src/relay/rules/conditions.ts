// A type's fields as conditions in the rules language. They accept exactly what `checkField` accepts.
import { type FieldRule, KINDS } from '../../messages/kinds/index.js';
import { quote } from '../../messages/kinds/literals.js';

/** The functions that the conditions on these fields call. */
export function helpersFor(fields: readonly FieldRule[]): string[] {
  return [...new Set(fields.flatMap((field) => KINDS[field.kind].helpers?.(field) ?? []))];
}

/** The condition on one field of the payload `p`. */
export function conditionOf(field: FieldRule): string {
  const key = quote(field.name);
  const condition = KINDS[field.kind].condition(field, (standIn) =>
    field.required ? `p[${key}]` : `p.get(${key}, ${standIn})`,
  );
  return field.required === 'if-present' ? `(!(${key} in p) || ${condition})` : condition;
}

export function costOf(field: FieldRule): number {
  return KINDS[field.kind].cost(field) + (field.required === 'if-present' ? 7 : 0);
}
