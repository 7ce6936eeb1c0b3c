// The notes, such as "Handled by", that have taken the place of a Slack post's buttons. Each click replaces the
// whole post, from whichever process took it, so they all read the notes from one record.
import { isDeepStrictEqual } from 'node:util';
import type { AnyBlock } from '@slack/types';
import { changeShared } from '../queue/change.js';
import type { SharedStore } from '../queue/store.js';
import { fingerprint } from '../support/hash.js';
import { HOUR } from '../support/units/duration.js';

interface PostNotes {
  /** Each has the `block_id` of the buttons that it replaces. */
  notes?: AnyBlock[];
}

/** Longer than any reply is retried. */
const LIFETIME = HOUR;

/** Stores what `read` finds, for the post that has these blocks. Resolves to the record's key. */
export async function recordNotes(
  shared: SharedStore,
  blockIds: readonly string[],
  read: () => Promise<AnyBlock[]>,
): Promise<string> {
  const key = `notes:${fingerprint(JSON.stringify(blockIds))}`;
  const older = await notesAt(shared, key);
  const found = await read();
  await changeShared<PostNotes>(shared, key, ({ notes = [] } = {}) => {
    // Other clicks may have added notes that `read` missed. An older one that it lacks was taken back by a retry.
    const added = notes.filter((note) => !older.some((old) => isDeepStrictEqual(old, note)));
    const byBlock = new Map([...found, ...added].map((note) => [note.block_id, note]));
    return { value: { notes: [...byBlock.values()] }, dueAt: Date.now() + LIFETIME };
  });
  return key;
}

/** The post with every note that is recorded by now. */
export async function withNotes<Post extends { blocks?: AnyBlock[] }>(
  shared: SharedStore,
  key: string,
  post: Post,
): Promise<Post> {
  const notes = await notesAt(shared, key);
  const blocks = post.blocks?.map((block) => notes.find((note) => note.block_id === block.block_id) ?? block);
  return { ...post, blocks };
}

async function notesAt(shared: SharedStore, key: string): Promise<AnyBlock[]> {
  return (await shared.get<PostNotes>(key))?.value.notes ?? [];
}
