// The marked spam that the learner still learns from once its messages are deleted.
import type { Config } from '../config/config.js';
import { inputsOf } from '../messages/inputs.js';
import { mailboxOf } from '../messages/mailbox.js';
import { ownAddressesOf } from '../messages/sender.js';
import { judgementOf } from '../queue/marks.js';
import type { Message } from '../queue/message.js';
import { REMEMBERED } from '../records/kinds/learner.js';
import type { Records } from '../records/records.js';
import { type Example, exampleOf, keyFor, type Remembered, withExamples } from './examples.js';
import { decodeRemembered, encodeRemembered } from './stored.js';

export function isWorthRemembering({ spam }: Config, message: Message): boolean {
  return spam.learn && judgementOf(message)?.isSpam === true;
}

/** Call it before the messages are deleted, so that no crash loses what they taught. */
export async function rememberSpam(
  config: Config,
  records: Records,
  messages: readonly Message[],
): Promise<void> {
  const added: Remembered[] = [];
  for (const message of messages.filter((each) => isWorthRemembering(config, each)))
    added.push({ ...(await exampleOf(config, message)), senders: sendersOf(config, message).map(keyFor) });
  if (!added.length) return;
  await records.change(REMEMBERED, (stored) =>
    encodeRemembered(withExamples(decodeRemembered(stored), added)),
  );
}

export async function rememberedExamples(records: Records): Promise<Example[]> {
  return decodeRemembered(await records.read(REMEMBERED)).map(({ senders: _, ...example }) => example);
}

/** Forgets what came from an address or a Firebase user or, without one, everything. */
export async function forgetRemembered(records: Records, sender?: string): Promise<void> {
  const key = sender && keyFor(mailboxOf(sender));
  await records.change(REMEMBERED, (stored) => {
    const all = decodeRemembered(stored);
    const rest = all.filter(({ senders }) => key && !senders.includes(key));
    return rest.length < all.length ? encodeRemembered(rest) : undefined;
  });
}

/** A bot may fill a form with addresses, and the record must still fit a Firestore document. */
const MOST_ADDRESSES = 20;

function sendersOf({ types }: Config, message: Message): string[] {
  const addresses = ownAddressesOf(inputsOf(message, types.get(message.type))).slice(0, MOST_ADDRESSES);
  return [...addresses.map(mailboxOf), ...(message.uid ? [message.uid] : [])];
}
