// Which messages `export` and `purge` are about.
import type { Config } from '../../config/config.js';
import { inputsOf } from '../../messages/inputs.js';
import { mailboxOf } from '../../messages/mailbox.js';
import { ownAddressesOf } from '../../messages/sender.js';
import { isNewer, type Stored, stateOf } from '../../queue/message.js';
import { textsIn } from '../../queue/search.js';
import type { Store } from '../../queue/store.js';

/** A message must meet all that is given. */
export interface Selection {
  /** Finished messages written before this time. */
  before?: number;
  /** A Firebase user id or an email address. */
  sender?: string;
  types?: readonly string[];
}

export async function* selected(config: Config, store: Store, selection: Selection): AsyncIterable<Stored> {
  const isSelected = matcherFor(config, selection);
  for await (const message of candidatesFor(store, selection)) if (isSelected(message)) yield message;
}

export function matcherFor(config: Config, selection: Selection): (message: Stored) => boolean {
  const { before, sender, types } = selection;
  const uid = uidIn(selection);
  const mailbox = sender === undefined || uid !== undefined ? undefined : mailboxOf(sender);
  return (message) => {
    const isFinished = stateOf(message) !== 'pending' && !isNewer(message);
    if (before !== undefined && !(isFinished && message.createdAt < before)) return false;
    if (types && !types.includes(message.type)) return false;
    if (uid !== undefined) return message.uid === uid;
    return mailbox === undefined || isFrom(config, message, mailbox);
  };
}

/** The Firebase user that the selection names, if it names one. */
export function uidIn({ sender }: Selection): string | undefined {
  return sender?.includes('@') ? undefined : sender;
}

/** No index knows every spelling of an address, so all messages are read for one. */
function candidatesFor(store: Store, selection: Selection): AsyncIterable<Stored> {
  const uid = uidIn(selection);
  const { before } = selection;
  if (uid === undefined && before !== undefined) return store.find({ order: 'newest', until: before });
  return store.find({ order: 'any', uid });
}

function isFrom(config: Config, message: Stored, mailbox: string): boolean {
  const isTheirs = (text: string) => text.includes('@') && mailboxOf(text) === mailbox;
  // Most messages do not hold the address at all, which is far quicker to see.
  if (!textsIn([message.payload, message.extra]).join('\n').split('\n').some(isTheirs)) return false;
  return ownAddressesOf(inputsOf(message, config.types.get(message.type))).some(isTheirs);
}
