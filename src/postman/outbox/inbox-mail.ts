// The mails that the inbox has asked for: a sign-in link to a member, and a reply to a visitor.
import { SignIns } from '../../access/sign-ins.js';
import { asMember } from '../../access/viewer.js';
import type { Outcome } from '../../destinations/outcome.js';
import { subjectOfReplyTo, toCard } from '../../messages/cards/card.js';
import { existingAmong } from '../../operations/messages/find.js';
import { changeMessages } from '../../queue/change.js';
import { type Fate, noteOn, withFateOfReply } from '../../queue/notes.js';
import type { Entry, InboxMail, ReplyMail, SignInMail } from '../../records/notices.js';
import { recordsOf } from '../../records/records.js';
import type { Context } from '../context.js';
import type { DestinationContext } from '../delivery/context.js';
import { FROM_HOOKPOST, type Worded } from './worded.js';

export async function wordSignIn(
  { config, store, log, clock }: Context,
  { id }: Entry,
  { member: name, next }: SignInMail,
): Promise<Worded | undefined> {
  const member = config.inbox.members.get(name);
  if (!member?.email || !config.relay.url) {
    log.warn(
      { member: name },
      "No sign-in link is sent: this postman's settings lack relay.url or the member's email",
    );
    return undefined;
  }
  // A server's clock judges the link, and not this postman's.
  const link = await new SignIns(config, recordsOf(store)).createLink(config.relay.url, asMember(member));
  const rows = [
    {
      label: 'Open this link within 10 minutes',
      value: next ? `${link}&next=${encodeURIComponent(next)}` : link,
    },
    {
      label: 'Keep it to yourself',
      value:
        'It signs one browser in as you. If you have not asked for it, there is nothing that you need to do.',
    },
  ];
  const card = { id, title: 'Sign in to your inbox', createdAt: clock.now(), ...FROM_HOOKPOST, rows };
  return { card, address: member.email.address };
}

/** Undefined for a reply that has left already, or was deleted with its message. */
export async function wordReply(
  { config, store }: Context,
  { messageId, noteId }: ReplyMail,
): Promise<Worded | undefined> {
  const message = await store.get(messageId);
  const note = message && noteOn(message, noteId);
  if (!message || note?.reply?.state !== 'waiting') return undefined;
  const { at: createdAt, text, reply } = note;
  const title = subjectOfReplyTo(toCard(message, config.types.get(message.type)));
  const card = { id: noteId, title, createdAt, sender: '', rows: [], reply: { text, writer: reply.writer } };
  return { card, address: reply.to };
}

/** Notes on a reply how its post went, and tells the owner of trouble. Resolves to whether the mail is given up. */
export async function followUpMail(
  { config, store, clock, destination, alerts }: DestinationContext,
  { at, notice }: Entry<InboxMail>,
  outcome: Outcome,
): Promise<boolean> {
  const { alertAfter, retry } = config.postman;
  const now = clock.now();
  const fate = fateOf(outcome, now, now - at >= retry.giveUpAfter);
  const reply = notice.event === 'reply-mail' ? notice : undefined;
  if (reply) {
    const messages = await existingAmong(store, [reply.messageId]);
    // A message that takes no write must not have its reply sent again and again.
    const refused = () => store.checkWritable();
    await changeMessages(store, messages, (message) => withFateOfReply(message, reply.noteId, fate), refused);
  }
  if (fate.state === 'failed' || (fate.state === 'waiting' && now - at >= alertAfter))
    await alerts.unsent({ destination: destination.name, reason: fate.reason, messageId: reply?.messageId });
  return fate.state === 'failed';
}

function fateOf({ result, reason = result }: Outcome, now: number, isTooLate: boolean): Fate {
  if (result === 'accepted') return { state: 'sent', sentAt: now };
  return { state: result === 'refused' || result === 'skipped' || isTooLate ? 'failed' : 'waiting', reason };
}
