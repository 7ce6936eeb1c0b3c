// An entry of the outbox as the post that a destination gets.
import type { OutgoingMessage } from '../../destinations/carrier.js';
import type { Layout } from '../../destinations/layout.js';
import type { Card } from '../../messages/cards/card.js';
import { iso } from '../../operations/messages/view.js';
import { type Entry, isAlert } from '../../records/notices.js';
import type { Context } from '../context.js';
import type { Post } from '../delivery/compose.js';
import type { Outlet } from '../delivery/context.js';
import { wordAlert } from './alert-wording.js';
import { wordReply, wordSignIn } from './inbox-mail.js';
import { wordQuiet } from './quiet-wording.js';
import { wordReminder } from './reminder-wording.js';
import { wordSpam } from './spam-wording.js';
import type { Worded } from './worded.js';

type Composing = Context & Outlet;

/** Undefined if there is nothing left to say. */
export async function composeEntry(context: Composing, entry: Entry): Promise<Post | undefined> {
  const { carrier, destination } = context;
  const worded = await word(context, entry);
  if (!worded) return undefined;
  const { card, payload, address, hasButtons = false } = worded;
  const layout = address === undefined ? carrier.layout : carrier.layoutForAddress;
  const body = noticeBody(
    layout,
    card,
    { type: 'hookpost.alert', payload },
    hasButtons && destination.buttons,
  );
  return { messages: [], body, cards: [card], about: { address }, simplest: true };
}

/** Something that Hookpost itself has to say, as one post. `message` is its form for kinds without a layout. */
export function noticeBody(
  layout: Layout | undefined,
  card: Card,
  message: Pick<OutgoingMessage, 'type' | 'payload'>,
  buttons = false,
): object {
  if (layout)
    return layout.part({ ...card, type: message.type }, { offset: 0, number: 1, plain: false, buttons }).body;
  return { id: card.id, createdAt: iso(card.createdAt), ...message } satisfies OutgoingMessage;
}

function word(context: Composing, entry: Entry): Promise<Worded | undefined> | Worded | undefined {
  const { notice } = entry;
  if (isAlert(entry)) return wordAlert(context.config, entry);
  if (notice.event === 'spam') return wordSpam(context, entry, notice);
  if (notice.event === 'quiet') return wordQuiet(context, entry, notice);
  if (notice.event === 'reminder') return wordReminder(context, entry, notice);
  if (notice.event === 'sign-in') return wordSignIn(context, entry, notice);
  if (notice.event === 'reply-mail') return wordReply(context, notice);
}
