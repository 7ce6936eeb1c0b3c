// The notice of spam as people read it, and as a webhook gets it.
import { inboxLink } from '../../access/inbox-links.js';
import type { Config } from '../../config/config.js';
import type { Card } from '../../messages/cards/card.js';
import { existingAmong } from '../../operations/messages/find.js';
import { spamReasonOf } from '../../operations/messages/spam.js';
import { caughtBy } from '../../queue/marks.js';
import type { Stored } from '../../queue/message.js';
import { readerOf } from '../../records/kinds/spam-notice.js';
import type { Entry, SpamNotice } from '../../records/notices.js';
import { excerpt, plural } from '../../support/text/text.js';
import type { Context } from '../context.js';
import type { Outlet } from '../delivery/context.js';
import { FROM_HOOKPOST, type Quote, quoteOf, spellQuote, type Worded, withLinesThatFit } from './worded.js';

interface SpamLine extends Quote {
  id: string;
  type: string;
  reason: string;
}

interface SpamPayload {
  event: 'spam';
  count: number;
  /** First those that look like a person's, and then the newest. */
  messages: SpamLine[];
  inbox?: string;
}

/** Leaves out those that the owner has dealt with since the notice was made, and those that now have another reader. */
export async function wordSpam(
  { config, store, destination, carrier }: Context & Outlet,
  entry: Entry,
  { ids, count }: SpamNotice,
): Promise<Worded | undefined> {
  const isToTell = (message: Stored) =>
    caughtBy(message) && readerOf(config, message.type) === destination.name;
  const caught = (await existingAmong(store, ids)).filter(isToTell);
  const left = count - ids.length + caught.length;
  if (!left) return undefined;
  const messages = caught.map((message) => lineOf(config, message, !entry.plain));
  const payload: SpamPayload = {
    event: 'spam',
    count: left,
    messages,
    inbox: inboxLink(config, '?state=spam'),
  };
  const card = withLinesThatFit(
    messages,
    (some) => cardOf({ ...payload, messages: some }, entry),
    carrier.layout,
  );
  return { card, payload, hasButtons: true };
}

function lineOf(config: Config, message: Stored, withText: boolean): SpamLine {
  const line = { id: message.id, type: message.type, reason: excerpt(spamReasonOf(message) ?? '', 100) };
  return withText ? { ...line, ...quoteOf(config, message) } : line;
}

function cardOf({ count, messages, inbox }: SpamPayload, { id, at: createdAt }: Entry): Card {
  const rows = messages.map((line, index) => {
    const quoted = spellQuote(line);
    return {
      label: `${index + 1}. ${excerpt(line.id, 64)}`,
      value: `${quoted ? `${quoted}\n` : ''}Held because ${line.reason}.`,
    };
  });
  const more =
    count > messages.length && messages.length
      ? `These ${messages.length} are the likeliest to be from people, or else the newest. `
      : '';
  const advice = `${more}Nothing is lost. "hookpost mark not-spam ID" releases a message, and "hookpost list --state spam" shows all.`;
  return {
    id,
    title: `Hookpost has held ${plural(count, 'message')} as spam`,
    createdAt,
    ...FROM_HOOKPOST,
    releasable: messages.map((line) => line.id),
    rows: [
      ...rows,
      { label: 'What now', value: advice },
      ...(inbox ? [{ label: 'Inbox', value: inbox }] : []),
    ],
  };
}
