// What a search looks for, and in which text. Both stores and the operations go by this.
import { isForReaders, type OwnInputs, roleOf } from '../messages/services.js';
import { searchable, wordsIn } from '../support/text/searchable.js';
import { isHandled } from './marks.js';
import { type Message, type State, stateOf } from './message.js';

export interface Wanted {
  type?: string;
  state?: State;
  /** Only messages that are neither spam nor marked as handled. */
  toHandle?: boolean;
  /** From `wordsIn`. Each must occur, if only as part of a word, or be the whole id of the message or its sender. */
  words?: readonly string[];
  /** The settings' types. What they hide from readers is not searched. */
  types?: ReadonlyMap<string, OwnInputs>;
}

export function textsIn(value: unknown): string[] {
  if (typeof value === 'object' && value) return Object.values(value).flatMap(textsIn);
  return typeof value === 'string' || typeof value === 'number' ? [String(value)] : [];
}

/** SQLite's index holds this text and the ids, so a change needs a migration that has every message indexed again. */
export function searchedText({ payload, extra, files = [] }: Message, type?: OwnInputs): string {
  const shown = extra?.filter(({ name, value }) => isForReaders(roleOf(type, name, value)));
  return textsIn([payload, shown, files.map(({ name }) => name)])
    .map(searchable)
    .join('\n');
}

export function searchedIds({ id, uid }: Partial<Message>): string[] {
  return [id, uid].flatMap((each) => wordsIn(each).join(' ') || []);
}

export function isToHandle(message: Message): boolean {
  return stateOf(message) !== 'spam' && !isHandled(message);
}

export function isWanted(message: Message, { type, state, toHandle, words = [], types }: Wanted): boolean {
  if (state && stateOf(message) !== state) return false;
  if (type !== undefined && message.type !== type) return false;
  if (toHandle && !isToHandle(message)) return false;
  const text = words.length ? searchedText(message, types?.get(message.type)) : '';
  return words.every((word) => text.includes(word) || searchedIds(message).includes(word));
}
