// The kinds `choice` and `choices`.
import { single, wordOf } from '../values.js';
import { EMPTY, type Kind, type Named, type Reader } from './kind.js';
import { costOfList, list } from './literals.js';

export interface ChoiceRule extends Named {
  kind: 'choice' | 'choices';
  options: string[];
}

export const choiceReader: Reader<ChoiceRule> = {
  read(values, { kind, options }) {
    const chosen = values.map((value) => {
      const word = wordOf(value);
      if (options.includes(word)) return word;
      return options.find((option) => option.trim().toLowerCase() === word.toLowerCase()) ?? value;
    });
    return kind === 'choices' ? [...new Set(chosen)] : single(chosen);
  },
  check(value, { kind, options, required }) {
    const one = value === '' ? [] : [value];
    const chosen = kind === 'choices' ? value : one;
    const valid =
      Array.isArray(chosen) &&
      chosen.every((item, index) => options.includes(item) && chosen.indexOf(item) === index);
    if (!valid) return ['TYPE_CHOICE', `must be among: ${options.join(', ')}`];
    return required && !chosen.length ? EMPTY : undefined;
  },
};

export const choice: Kind<ChoiceRule> = {
  settings: (of) => ({ options: of.options }),
  condition: ({ options, required }, value) =>
    `${value("''")} in ${list(required ? options : ['', ...options])}`,
  cost: ({ options }) => 11 + costOfList(options),
  input: ({ options }) => ({ as: 'menu', options }),
  samples: ({ options }) => ({ valid: options, invalid: [`not ${options}`] }),
};

export const choices: Kind<ChoiceRule> = {
  settings: (of) => ({ options: of.options }),
  helpers: () => [
    `function hookpostChoices(value, options) {
  return value is list && value.hasOnly(options) && value.toSet().size() == value.size();
}`,
  ],
  condition: ({ options, required }, value) =>
    `hookpostChoices(${value('[]')}, ${list(options)})${required ? ` && ${value('[]')}.size() > 0` : ''}`,
  cost: ({ options, required }) => (required ? 33 : 26) + costOfList(options),
  input: ({ options }) => ({ as: 'boxes', options }),
  samples: ({ options }) => ({
    valid: [options.slice(0, 1), [...new Set(options)]],
    invalid: [[`not ${options}`]],
  }),
};
