import type { MessageType } from '../../messages/type.js';
import { iso } from '../../operations/messages/view.js';
import { type Message, stateOf } from '../../queue/message.js';
import { plural } from '../../support/text/text.js';
import { shortTime } from '../terminal.js';

/** Counts the messages of a file. */
export class Summary {
  spam = 0;
  pastKeep = 0;
  readonly #type: MessageType;
  #count = 0;
  #first = Infinity;
  #last = -Infinity;

  constructor(type: MessageType) {
    this.#type = type;
  }

  add(message: Message): void {
    const { createdAt } = message;
    const state = stateOf(message) === 'spam' ? 'spam' : 'delivered';
    this.#count++;
    if (state === 'spam') this.spam++;
    if (Date.now() - createdAt > (this.#type.keep[state] ?? Infinity)) this.pastKeep++;
    this.#first = Math.min(this.#first, createdAt);
    this.#last = Math.max(this.#last, createdAt);
  }

  explain(): string {
    const all = `${plural(this.#count, 'message')}${this.spam ? ` (${this.spam} as spam)` : ''}`;
    return this.#count
      ? `${all}, from ${shortTime(iso(this.#first))} to ${shortTime(iso(this.#last))} UTC`
      : all;
  }
}
