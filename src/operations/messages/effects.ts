// What an operation did to a message, in words.
import { plural } from '../../support/text/text.js';

/** For one message, and for several. */
const WORDS = {
  due: ['is due now', 'are due now'],
  revived: ['is revived', 'are revived'],
  'out-of-spam': ['is released from spam', 'are released from spam'],
  'was-delivered': [
    'was delivered already, and is not sent again',
    'were delivered already, and are not sent again',
  ],
  spam: ['is marked as spam', 'are marked as spam'],
  'was-spam': ['was marked as spam already', 'were marked as spam already'],
  'stays-spam': [
    'is spam, and stays so until it is marked not-spam',
    'are spam, and stay so until they are marked not-spam',
  ],
  handled: ['is marked as handled', 'are marked as handled'],
  'was-handled': ['was marked as handled already', 'were marked as handled already'],
  'not-handled': ['is to be handled again', 'are to be handled again'],
  'was-not-handled': ['was not marked as handled', 'were not marked as handled'],
  'not-spam': ['is marked as not spam', 'are marked as not spam'],
  'was-not-spam': ['was marked as not spam already', 'were marked as not spam already'],
  'spam-no-more': ['is spam no more, and is not sent again', 'are spam no more, and are not sent again'],
  released: ['is released, and will be delivered', 'are released, and will be delivered'],
  gone: ['is no longer there', 'are no longer there'],
  deleted: ['is deleted', 'are deleted'],
  'deleted-not-erased': [
    "is deleted. Its text stays in the queue's file for now, since another program is reading that",
    "are deleted. Their text stays in the queue's file for now, since another program is reading that",
  ],
} as const;

export type Effect = keyof typeof WORDS;

export interface Done {
  id: string;
  effect: Effect;
}

export function isEffect(name: string): name is Effect {
  return Object.hasOwn(WORDS, name);
}

/** A line for each message. */
export function explainEach(done: readonly Done[]): string {
  return done.map(({ id, effect }) => `${id} ${WORDS[effect][0]}.`).join('\n');
}

export function explainCount(effect: Effect, count: number): string {
  return `${plural(count, 'message')} ${WORDS[effect][count === 1 ? 0 : 1]}.`;
}
