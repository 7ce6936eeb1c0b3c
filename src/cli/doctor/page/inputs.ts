// A form's inputs, against its type's fields.
import { type Field, fieldNamed } from '../../../messages/fields.js';
import { readForm } from '../../../messages/forms/form.js';
import { isFilledIn, REPLY_TO, roleOf } from '../../../messages/forms/services.js';
import type { MessageType } from '../../../messages/type.js';
import { keyOf } from '../../../messages/values.js';
import { nearest } from '../../../support/text/text.js';
import type { Form, Tag } from '../../project/markup.js';
import { type Fault, fault, quoted, warning } from './fault.js';

export function kindOf({ name, attributes }: Tag): string | undefined {
  if (name === 'select' || name === 'textarea') return name;
  if (name !== 'input' && name !== 'button') return undefined;
  return attributes.type?.toLowerCase() ?? (name === 'input' ? 'text' : 'submit');
}

const isButton = (tag: Tag) => /^(submit|image|button|reset)$/.test(kindOf(tag) ?? '');
const nameOf = ({ attributes }: Tag) => attributes.name ?? '';

/** Without a type, only what is wrong with any form. */
export function inputFaults(form: Form, type: MessageType | undefined): Fault[] {
  const inputs = form.parts.filter(kindOf);
  const named = inputs.filter(nameOf);
  const unfilled = type?.fields.filter((field) => !named.some((input) => fills(input, field))) ?? [];
  const unnamed = inputs
    .filter((input) => !nameOf(input) && isToFillIn(input))
    .map((input) => ({ input, field: unfilled.find((field) => isMeantFor(input, field)) }));
  const faults = unnamed.map(({ input, field }) =>
    fault(
      input,
      'has an input with no name, so what a visitor enters there is not sent.',
      field ? `Give it name="${field.name}".` : 'Give it a name.',
    ),
  );
  if (!type) return faults;

  for (const field of type.fields.filter(({ required }) => required === true)) {
    const own = named.filter((input) => fills(input, field));
    if (own[0] && own.every((input) => input.isDisabled))
      faults.push(
        warning(
          own[0],
          `has ${field.name} disabled, which ${type.name} requires.`,
          'Enable it, if no script does.',
        ),
      );
    if (own.length || unnamed.some((each) => each.field === field)) continue;
    const fix = `Add one with name="${field.name}", or make the field optional.`;
    faults.push(fault(form, `has no input for ${field.name}, which ${type.name} requires.`, fix));
  }
  return [
    ...faults,
    ...named.filter((input) => !input.isDisabled).flatMap((input) => valueFaults(input, type)),
  ];
}

/** A menu's own search box is not, nor is what a visitor cannot see or change. */
function isToFillIn(input: Tag): boolean {
  const { hidden, readonly, style = '' } = input.attributes;
  const isOutOfReach = hidden !== undefined || readonly !== undefined || /display:\s*none/.test(style);
  return (
    !isOutOfReach && !isButton(input) && !input.isDisabled && !/^(hidden|search)$/.test(kindOf(input) ?? '')
  );
}

function fills(input: Tag, field: Field): boolean {
  const key = keyOf(nameOf(input));
  return key === keyOf(field.name) || (keyOf(field.name) === 'email' && REPLY_TO.test(key));
}

function isMeantFor({ attributes, text }: Tag, { name, label }: Field): boolean {
  const words = (written = '') => written.replace(/[^\p{L}\d]/gu, '').toLowerCase();
  const hints = [attributes.id, attributes.placeholder, attributes['aria-label'], text].map(words);
  return hints.some((hint) => hint && [name, label].map(words).includes(hint));
}

function valueFaults(input: Tag, type: MessageType): Fault[] {
  const name = nameOf(input);
  const field = fieldNamed(type.fields, name);
  if (kindOf(input) === 'file') {
    if (field?.kind === 'file') return [];
    const finding = `has the file input ${quoted(name)}, and ${type.name} has no such file field, so a file is refused.`;
    return [fault(input, finding, 'Declare it with `kind: file`, or remove the input.')];
  }
  if (!field) return undeclaredFaults(input, type);
  if (field.kind === 'file')
    return [fault(input, `has ${field.name} as text, and that field takes files.`, 'Give it type="file".')];
  if (field.kind === 'choice' && 'multiple' in input.attributes) {
    const finding = `lets a visitor pick several of ${field.name}, which takes one.`;
    return [fault(input, finding, 'Remove `multiple`, or give the field `kind: choices`.')];
  }
  return offeredBy(input).flatMap(([tag, value]) => {
    const error = readForm([field], [[name, value]]).errors.find(({ code }) => code.startsWith('TYPE_'));
    if (!error) return [];
    const fix =
      'options' in field
        ? `Add it to the field's options, or write value="${nearest(value, field.options)}", or for a prompt value="".`
        : 'Change its value, or the kind of the field.';
    return fault(tag, `offers ${quoted(value)}, and ${type.name}.${field.name} ${error.message}.`, fix);
  });
}

function undeclaredFaults(input: Tag, type: MessageType): Fault[] {
  const { name = '', value = '', checked } = input.attributes;
  const role = roleOf(type, name, value);
  const isFilled = /^(checkbox|radio)$/.test(kindOf(input) ?? '') ? checked !== undefined : isFilledIn(value);
  if (role === 'honeypot' && isFilled)
    return [
      fault(
        input,
        `has the honeypot ${quoted(name)} filled in, so every message is spam.`,
        'Leave it empty.',
      ),
    ];
  const isSentEmpty = (isButton(input) || kindOf(input) === 'hidden') && !value;
  if (!type.strict || isSentEmpty || role) return [];
  const finding = `has the input ${quoted(name)}, which the strict type ${type.name} refuses.`;
  return [fault(input, finding, 'Declare it as a field, or correct its name.')];
}

/** The values that a visitor can only pick, or not even see. */
function offeredBy(input: Tag): [Tag, string][] {
  const kind = kindOf(input);
  if (kind === 'radio' || kind === 'checkbox') return [[input, input.attributes.value ?? 'on']];
  if (kind === 'hidden' || kind === 'submit') return [[input, input.attributes.value ?? '']];
  return input.options
    .filter(({ isDisabled }) => !isDisabled)
    .map((option) => [option, option.attributes.value ?? option.text.replace(/[ \t\n\f\r]+/g, ' ').trim()]);
}
