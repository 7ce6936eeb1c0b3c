// Every field kind. The settings, the rules, the generated form and the browser script follow from this list.
import { type BooleanRule, boolean, booleanReader } from './boolean.js';
import { type ChoiceRule, choice, choiceReader, choices } from './choice.js';
import { type DateRule, date, dateReader } from './date.js';
import { type FileRule, file, fileReader } from './file.js';
import type { Kind, Reader } from './kind.js';
import { type NumberRule, number, numberReader } from './number.js';
import { email, type TextRule, tel, text, textReader, url } from './text.js';

/** What a value must be. */
export type FieldRule = TextRule | NumberRule | DateRule | BooleanRule | ChoiceRule | FileRule;

export const KINDS: Record<FieldRule['kind'], Kind<FieldRule>> = {
  text,
  email,
  url,
  tel,
  number,
  date,
  boolean,
  choice,
  choices,
  file,
};

export const READERS: Record<FieldRule['kind'], Reader<FieldRule>> = {
  text: textReader,
  email: textReader,
  url: textReader,
  tel: textReader,
  number: numberReader,
  date: dateReader,
  boolean: booleanReader,
  choice: choiceReader,
  choices: choiceReader,
  file: fileReader,
};
