// What a search looks for, and in which text. Both stores and the operations go by this.
import { isForReaders, type OwnInputs, roleOf } from '../messages/forms/services.js';
import { isNested } from '../support/text/json.js';
import { searchable, wordsIn } from '../support/text/searchable.js';
import { isHandled } from './marks.js';
import { type Message, type State, stateOf } from './message.js';
import { notesOf } from './notes.js';

export interface Wanted {
  /** Of a list, any one. */
  type?: string | readonly string[];
  state?: State;
  /** Only messages that are neither spam nor marked as handled. */
  toHandle?: boolean;
  /** From `wordsIn`. Each must occur, if only as part of a word, or be the whole id of the message or its sender. */
  words?: readonly string[];
  /** The settings' types. What they hide from readers is not searched. */
  types?: ReadonlyMap<string, OwnInputs>;
}

/** Undefined where any type will do. */
export function typesIn({ type }: Wanted): readonly string[] | undefined {
  return typeof type === 'string' ? [type] : type;
}

export function textsIn(value: unknown): string[] {
  if (isNested(value)) return Object.values(value).flatMap(textsIn);
  return typeof value === 'string' || typeof value === 'number' ? [String(value)] : [];
}

/** SQLite's index holds this text and the ids, so a change needs a migration that has every message indexed again. */
export function searchedText(message: Message, type?: OwnInputs): string {
  const { payload, extra, files = [] } = message;
  const shown = extra?.filter(({ name, value }) => isForReaders(roleOf(type, name, value)));
  return textsIn([payload, shown, files.map(({ name }) => name), notesOf(message).map(({ text }) => text)])
    .map(searchable)
    .join('\n');
}

export function searchedIds({ id, uid }: Partial<Message>): string[] {
  return [id, uid].flatMap((each) => wordsIn(each).join(' ') || []);
}

export function isToHandle(message: Message): boolean {
  return stateOf(message) !== 'spam' && !isHandled(message);
}

export function isWanted(message: Message, wanted: Wanted): boolean {
  const { state, toHandle, words = [], types } = wanted;
  if (state && stateOf(message) !== state) return false;
  if (!(typesIn(wanted)?.includes(message.type) ?? true)) return false;
  if (toHandle && !isToHandle(message)) return false;
  const text = words.length ? searchedText(message, types?.get(message.type)) : '';
  return words.every((word) => text.includes(word) || searchedIds(message).includes(word));
}
