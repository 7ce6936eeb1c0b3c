// What a browser writes to Firestore, checked as the relay would check it.

import { EMPTY_FORM, mustSaySomething, TOO_LARGE, unknownField } from '../../../messages/fields.js';
import { MAX_EXTRA_JSON } from '../../../messages/forms/extra.js';
import { readForm } from '../../../messages/forms/form.js';
import { type Entry, keyOf, wordOf } from '../../../messages/values.js';
import { throwIfAny } from '../error.js';
import type { ClientOptions } from '../options.js';

export function contentOf({ types, typeSettings }: ClientOptions, type: string, entries: Entry[]) {
  const fields = types?.[type] ?? [];
  const only = typeSettings?.[type]?.only;
  const { payload, errors, undeclared } = readForm(fields, entries);
  const extra: Entry[] = [];
  for (const [name, value] of undeclared) {
    const isMatch = ([names = '', shape = '']: string[]) =>
      new RegExp(names, 'i').test(keyOf(name)) && new RegExp(shape, 'i').test(wordOf(value));
    // No field's name starts with "_". Where the fields are not known, all else is taken for one of them.
    if (!types?.[type] && name[0] !== '_') payload[name] = value;
    else if (only && !only.some(isMatch)) errors.push(unknownField(name));
    else extra.push([name, value]);
  }
  const extraJson = extra.length ? JSON.stringify(extra) : '';
  if (extraJson.length > MAX_EXTRA_JSON) errors.push(TOO_LARGE);
  const isBlank = !errors.length && !extraJson && !Object.keys(payload).length;
  if (isBlank && mustSaySomething(fields)) errors.push(EMPTY_FORM);
  throwIfAny(errors);
  return { payload, extraJson };
}
