// The notice of what nobody has handled, as people read it.
import { inboxLink, messageLink } from '../../access/inbox-links.js';
import { sendsTo } from '../../config/config.js';
import { utc } from '../../destinations/layout.js';
import type { Card, Row } from '../../messages/cards/card.js';
import { existingAmong } from '../../operations/messages/find.js';
import type { Stored } from '../../queue/message.js';
import { isToHandle } from '../../queue/search.js';
import type { Entry, Reminder } from '../../records/notices.js';
import { excerpt, plural } from '../../support/text/text.js';
import type { Context } from '../context.js';
import type { Outlet } from '../delivery/context.js';
import { FROM_HOOKPOST, quoteOf, spellQuote, type Worded, withLinesThatFit } from './worded.js';

/** Leaves out those that have been handled since the notice was made. */
export async function wordReminder(
  { config, store, carrier }: Context & Outlet,
  { id, at: createdAt, plain }: Entry,
  { to, type, count, mayBeMore, ids }: Reminder,
): Promise<Worded | undefined> {
  const open = (await existingAmong(store, ids)).filter(isToHandle);
  const left = count - ids.length + open.length;
  if (!left || !sendsTo(config, type, to)) return undefined;

  const rowOf = (message: Stored): Row => {
    const where = messageLink(config, message.id) ?? `ID ${excerpt(message.id, 64)}`;
    const value = plain ? where : `${spellQuote(quoteOf(config, message))}\n${where}`;
    return { label: utc(message.createdAt), value };
  };
  const inbox = inboxLink(config, `?state=to-handle&type=${type}`);
  const advice = [
    { label: 'What now', value: 'Reply, or mark a message as handled, and it is not brought up again.' },
    ...(inbox ? [{ label: 'Inbox', value: inbox }] : []),
  ];
  const title = `Nobody has handled ${mayBeMore ? 'at least ' : ''}${plural(left, `${type} message`)}`;
  const cardOf = (rows: Row[]): Card => ({
    id,
    title,
    createdAt,
    ...FROM_HOOKPOST,
    rows: [...rows, ...advice],
  });
  return { card: withLinesThatFit(open.map(rowOf), cardOf, carrier.layout) };
}
