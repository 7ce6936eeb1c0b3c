// A message's notes and replies. They are part of its record, and so are exported and deleted with it.
import { isHandled } from './marks.js';
import { isNewer, type Message, type Note, type Reply, track } from './message.js';

export function notesOf(message: Message): Note[] {
  return (!isNewer(message) && message.hookpost?.notes) || [];
}

export function noteOn(message: Message, id: string): Note | undefined {
  return notesOf(message).find((note) => note.id === id);
}

export function waitingReplies(message: Message): Note[] {
  return notesOf(message).filter(({ reply }) => reply?.state === 'waiting');
}

/** In place of the note with its id, or else behind the others. */
export function withNote<M extends Message>(message: M, note: Note): M {
  const notes = notesOf(message).map((each) => (each.id === note.id ? note : each));
  return track(message, { notes: notes.includes(note) ? notes : [...notes, note] });
}

export type Fate = Pick<Reply, 'state' | 'sentAt' | 'reason'>;

/** Undefined if that is no news. A message whose every reply has failed is to be handled again. */
export function withFateOfReply<M extends Message>(message: M, id: string, fate: Fate): M | undefined {
  const note = noteOn(message, id);
  if (note?.reply?.state !== 'waiting') return undefined;
  if (fate.state === 'waiting' && fate.reason === note.reply.reason) return undefined;
  const noted = withNote(message, { ...note, reply: { ...note.reply, reason: undefined, ...fate } });
  const isAnswered = notesOf(noted).some(({ reply }) => reply && reply.state !== 'failed');
  return isAnswered || !isHandled(noted) ? noted : track(noted, { mark: undefined });
}
