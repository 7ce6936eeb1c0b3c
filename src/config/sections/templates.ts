// Checks the names in a type's `subject` and a webhook's `body`, and that placeholders stand nowhere else.

import { mapTexts, OWN_VALUES, PLACEHOLDER } from '../../messages/cards/template.js';
import { KIND, KIND_HINT } from '../../messages/event-path.js';
import type { MessageType } from '../../messages/type.js';
import { nearest } from '../../support/text/text.js';
import { type Config, typesSentTo } from '../config.js';
import type { Path } from '../reading/problems.js';
import type { Resolving } from '../resolve.js';

type Settings = Pick<Config, 'destinations' | 'types'>;

export function checkTemplates({ destinations, types }: Settings, context: Resolving): void {
  for (const type of types.values()) {
    if (type.subject) checkNames(type.subject, ['types', type.name, 'subject'], [type], context);
    warnOfPlaceholders({ title: type.title }, ['types', type.name], context);
  }
  for (const { name, body, url, from, confirm } of destinations.values()) {
    if (body) checkNames(body, ['destinations', name, 'body'], typesThatFill(name, types), context);
    warnOfPlaceholders({ url, from, confirm }, ['destinations', name], context);
  }
}

/** While no type goes to the destination, any may. */
function typesThatFill(destination: string, types: Config['types']): MessageType[] {
  const senders = typesSentTo({ types }, destination);
  return senders.length ? senders : [...types.values()];
}

/** It is no error, since settings that have always had such braces must keep working. */
function warnOfPlaceholders(settings: object, at: Path, { warn }: Resolving): void {
  mapTexts(settings, (text, inner) => {
    if (text.match(PLACEHOLDER))
      warn(
        [...at, ...inner],
        "takes no placeholders, so {{…}} stays as it is. Only a type's subject and a webhook's body do",
      );
  });
}

/** Where several types share a body, a field that one of them lacks is empty in its messages. */
function checkNames(template: unknown, at: Path, types: MessageType[], { complain }: Resolving): void {
  const known = [...types.flatMap(({ fields }) => fields.map(({ name }) => name)), ...OWN_VALUES];
  mapTexts(template, (text, inner) => {
    const path = [...at, ...inner];
    if (text.replace(PLACEHOLDER, '').includes('{{')) complain(path, 'has a {{ without its }}');
    for (const [, written = ''] of text.matchAll(PLACEHOLDER)) {
      const name = written.trim();
      if (known.includes(name)) continue;
      const what = /^[\p{L}\p{N} ._[\]-]{1,100}$/u.test(name) ? `{{${name}}}, which` : 'a placeholder that';
      const hint = () => (name === KIND ? KIND_HINT : `The nearest is {{${nearest(name, known)}}}`);
      complain(path, () => `has ${what} names no declared field. ${hint()}`);
    }
  });
}
