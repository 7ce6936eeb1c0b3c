// Writing a note on a message, or a reply to its sender.
import { isDeepStrictEqual } from 'node:util';
import { clickOf, type Viewer } from '../../access/viewer.js';
import type { Config } from '../../config/config.js';
import { type Card, toCard } from '../../messages/cards/card.js';
import { cleanText, isEmpty } from '../../messages/values.js';
import { changeMessages } from '../../queue/change.js';
import { withMark } from '../../queue/marks.js';
import { type Message, type Note, type Reply, type Stored, stateOf } from '../../queue/message.js';
import { noteOn, notesOf, waitingReplies, withNote } from '../../queue/notes.js';
import type { Store } from '../../queue/store.js';
import { ALERTS } from '../../records/kinds/alerts.js';
import { isInboxMail, type ReplyMail } from '../../records/notices.js';
import { newEntry, withEntry, withEntryReplaced, withNotice } from '../../records/outbox.js';
import { recordsOf } from '../../records/records.js';
import { mistake } from '../../support/errors.js';
import { fingerprint } from '../../support/hash.js';
import { MAX_NOTES } from '../../support/units/limits.js';
import { formatBytes } from '../../support/units/size.js';
import { findEditable, findMessage } from './find.js';

export interface Draft {
  messageId: string;
  text: string;
  /** The same text with the same key is stored once, however often it is sent. */
  key: string;
}

export async function addNote(store: Store, viewer: Viewer, draft: Draft): Promise<void> {
  const message = await findEditable(store, viewer, draft.messageId);
  const note = noteFor(viewer, draft, 'note');
  await save(store, viewer, message, (current) =>
    noteOn(current, note.id) ? undefined : withOneMore(current, note),
  );
}

/** Stores the reply, marks the message as handled, and leaves the rest to the postman. */
export async function addReply(config: Config, store: Store, viewer: Viewer, draft: Draft): Promise<void> {
  const message = await findEditable(store, viewer, draft.messageId);
  await send(config, store, viewer, message, noteFor(viewer, draft, 'reply'));
}

/** For a reply that has failed. It becomes the viewer's. */
export async function replyAgain(
  config: Config,
  store: Store,
  viewer: Viewer,
  messageId: string,
  noteId: string,
): Promise<void> {
  const message = await findEditable(store, viewer, messageId);
  const note = noteOn(message, noteId);
  if (!note?.reply) throw mistake('This message has no such reply.');
  await send(config, store, viewer, message, { ...note, ...clickOf(viewer) });
}

/** The reply that the viewer could write, or why they cannot. */
export function replyFor(
  { inbox }: Config,
  viewer: Viewer,
  message: Message,
  { address: to }: Card,
): Reply | string {
  if (!inbox.mailVia) return 'Replies need inbox.mailVia in the settings.';
  if (!to) return 'This message has no address to reply to.';
  if (stateOf(message) === 'spam') return 'Spam gets no reply. Release the message first.';
  if (viewer.role !== 'owner' && !viewer.email)
    return 'An answer could not reach you, since the settings lack your email address.';
  return { to, writer: viewer.email, state: 'waiting' };
}

/** Puts the waiting replies of an imported message in the outbox, unless they are there. */
export async function resumeReplies(store: Store, message: Message): Promise<void> {
  for (const { id: noteId } of waitingReplies(message))
    await recordsOf(store).change(ALERTS, (state, now) => {
      const mail: ReplyMail = { event: 'reply-mail', messageId: message.id, noteId };
      const waits = state.entries.some(({ notice }) => isDeepStrictEqual(notice, mail));
      return waits ? undefined : withNotice(state, mail, now);
    });
}

function noteFor(viewer: Viewer, { text: typed, key }: Draft, kind: 'note' | 'reply'): Note {
  const text = cleanText(typed).trim();
  const { length } = text;
  if (isEmpty(text)) throw mistake(`The ${kind} is empty.`);
  if (length > MAX_NOTES.characters) {
    const [has, most] = [length, MAX_NOTES.characters].map((count) => count.toLocaleString('en'));
    throw mistake(`The ${kind} has ${has} characters, and may have ${most}. Shorten it.`);
  }
  return {
    id: fingerprint(JSON.stringify([viewer.by, kind, key, text])).slice(0, 16),
    ...clickOf(viewer),
    text,
  };
}

function withOneMore(message: Stored, note: Note): Stored {
  const noted = withNote(message, note);
  const notes = notesOf(noted);
  if (notes.length > MAX_NOTES.count)
    throw mistake(`This message has ${MAX_NOTES.count} notes and replies, and can have no more.`);
  if (Buffer.byteLength(JSON.stringify(notes)) > MAX_NOTES.bytes)
    throw mistake(
      `A message's notes and replies may take ${formatBytes(MAX_NOTES.bytes)} in all. Shorten this one.`,
    );
  return noted;
}

/** Resolves to whether it wrote. Rejects if the message was deleted meanwhile. */
async function save(
  store: Store,
  viewer: Viewer,
  message: Stored,
  edit: (message: Stored) => Stored | undefined,
) {
  const [saved] = await changeMessages(store, [message], edit);
  if (!saved) await findMessage(store, viewer, message.id);
  return saved !== undefined;
}

/**
 * The outbox gets its entry first, and keeps it back for a lease. So wherever this is cut off, a stored reply goes out,
 * and an entry without one is dropped.
 */
async function send(
  config: Config,
  store: Store,
  viewer: Viewer,
  message: Stored,
  note: Note,
): Promise<void> {
  const reply = replyFor(config, viewer, message, toCard(message, config.types.get(message.type)));
  if (typeof reply === 'string') throw mistake(reply);
  const edit = (current: Stored) => {
    const known = noteOn(current, note.id)?.reply;
    if (known && known.state !== 'failed') return undefined;
    const replied = withOneMore(current, { ...note, reply });
    return replied.hookpost?.mark ? replied : withMark(replied, { as: 'handled', ...clickOf(viewer) });
  };
  if (!edit(message)) return;

  const records = recordsOf(store);
  const entry = newEntry({ event: 'reply-mail', messageId: message.id, noteId: note.id }, Date.now());
  await records.change(ALERTS, (state, now) => {
    if (state.entries.filter(isInboxMail).length >= MAX_NOTES.waiting)
      throw mistake('Too many replies are waiting for the mail server. Try again once it is back.');
    return withEntry(state, { ...entry, notBefore: now + config.postman.lease });
  });
  const isSaved = await save(store, viewer, message, edit);
  await records.change(ALERTS, (state) => {
    const isUntouched = state.entries.some(({ id, triedAt }) => id === entry.id && !triedAt);
    return isUntouched ? withEntryReplaced(state, entry.id, isSaved ? entry : undefined) : undefined;
  });
}
