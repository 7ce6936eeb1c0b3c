// What a form sent, as the inputs of a form that sends the same again.

import { type Field, fieldNamed } from '../../../messages/fields.js';
import { toExtra } from '../../../messages/forms/extra.js';
import { withReplyTo } from '../../../messages/forms/form.js';
import { isForReaders, isListed } from '../../../messages/forms/services.js';
import { type Input, undeclaredInput } from '../../../messages/inputs.js';
import { KINDS, READERS } from '../../../messages/kinds/index.js';
import type { Control } from '../../../messages/kinds/kind.js';
import { isAskedOfPeople } from '../../../messages/sender.js';
import type { MessageType } from '../../../messages/type.js';
import { cleanText, type Entry, isEmpty, isNo, keyOf } from '../../../messages/values.js';
import { isDay } from '../../../support/units/zone.js';
import type { InputView } from '../../form-markup.js';

export interface TypedInputs {
  visible: InputView[];
  hidden: Entry[];
}

interface Showing {
  /** The inputs that have an error. */
  faulty: readonly string[];
  /** Also those that the form may have hidden, since the visitor has to copy or shorten what they sent. */
  showsAll: boolean;
}

/** What scripts fill in for the owner's statistics. */
const TRACKING = /^(utm_\w+|\w+clid|campaign|referr?er|(landing_)?page([-_]?ur[il])?|form[-_]?id)$/;

/** In the order in which they came. A faulty field that did not come is added at the end. */
export function typedInputs(
  type: MessageType | undefined,
  given: readonly Entry[],
  { faulty, showsAll }: Showing,
): TypedInputs {
  const fieldOf = (name: string) => type && fieldNamed(type.fields, name);
  // `_replyto` becomes the field `email`. A copy of another reply address is left out, to be made again.
  const entries = type ? withReplyTo(type.fields, given).slice(0, given.length) : given;
  const groups = new Map<Field | string, Entry[]>();
  for (const entry of entries) {
    const key = fieldOf(entry[0]) ?? entry[0];
    groups.set(key, [...(groups.get(key) ?? []), entry]);
  }
  for (const field of faulty.flatMap((name) => fieldOf(name) ?? []))
    groups.set(field, groups.get(field) ?? []);

  const viewsFor = (key: Field | string, group: Entry[]): InputView[] => {
    const mustShow = showsAll || isListed(typeof key === 'string' ? key : key.name, faulty);
    if (typeof key !== 'string')
      return mustShow || !TRACKING.test(keyOf(key.name)) ? viewsOf(key, group) : [];
    const input = undeclaredInput({ name: key, value: toExtra(group)[0]?.value ?? '' }, type);
    const { label, role, value } = input;
    const isForOwner = role === 'note' || (role === 'subject' && key.startsWith('_'));
    if (!isForReaders(role) || isForOwner || keyOf(key) === '_charset_') return [];
    return mustShow || seemsTyped(input) ? [{ name: key, label, value, control: fitting(LINE, value) }] : [];
  };
  const inputs: TypedInputs = { visible: [], hidden: [] };
  for (const [key, group] of groups) {
    const views = viewsFor(key, group);
    inputs.visible.push(...views);
    if (!views.length) inputs.hidden.push(...group);
  }
  return inputs.visible.length || showsAll ? inputs : typedInputs(type, given, { faulty, showsAll: true });
}

/** A form does not say which of its inputs were hidden. One that is wrongly taken for hidden still goes along. */
function seemsTyped(input: Input): boolean {
  const isProse = input.value.includes('\n') || input.value.split(' ').length > 12;
  return isProse || isAskedOfPeople(input);
}

function viewsOf(field: Field, group: Entry[]): InputView[] {
  const { name, label } = field;
  const control = KINDS[field.kind].input(field);
  const values = group.map(([, value]) => cleanText(String(value))).filter((value) => !isEmpty(value));
  const view = { name, label, control, required: Boolean(field.required) };
  if (control.as === 'file') return [view];
  if (control.as === 'line' || control.as === 'area') {
    const texts = values.length ? [...new Set(values)] : [''];
    return texts.map((value) => ({ ...view, control: fitting(control, value), value }));
  }
  const value = values.length ? READERS[field.kind].read(values, field) : undefined;
  if (field.kind !== 'boolean') return [{ ...view, value }];
  return [{ ...view, value, required: field.mustBeTrue, hasTwin: view.required || values.some(isNo) }];
}

const LINE: Control = { as: 'line', attributes: { type: 'text' } };

/** A one-line input would drop line breaks and hide most of a long text, and a date input drops other spellings. */
function fitting(control: Control, value: string): Control {
  if (value.length > 80 || value.includes('\n')) return { as: 'area' };
  const isForDates = control.as === 'line' && control.attributes.type === 'date';
  return isForDates && value && !isDay(value) ? LINE : control;
}
