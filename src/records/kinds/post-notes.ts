// The notes, such as "Handled by", that have taken the place of a Slack post's buttons. Each click replaces the
// whole post, from whichever process took it, so they all read the notes from one record.
import { isDeepStrictEqual } from 'node:util';
import type { AnyBlock } from '@slack/types';
import * as z from 'zod';
import { fingerprint } from '../../support/hash.js';
import { isRecord } from '../../support/text/json.js';
import { HOUR } from '../../support/units/duration.js';
import type { RecordKind, Records } from '../records.js';
import { fields, listOf, parse } from '../schema.js';

/** Each has the `block_id` of the buttons that it replaces. */
const schema = fields({ notes: listOf(z.custom<AnyBlock>(isRecord)) });

/** It lasts longer than any reply is retried. */
function notesRecord(id: string): RecordKind<{ notes: AnyBlock[] }> {
  return { id, read: (stored) => parse(schema, stored), dueAt: (_, now) => now + HOUR };
}

/** Stores what `read` finds, for the post that has these blocks. Resolves to the record's id. */
export async function recordNotes(
  records: Records,
  blockIds: readonly string[],
  read: () => Promise<AnyBlock[]>,
): Promise<string> {
  const kind = notesRecord(`notes:${fingerprint(JSON.stringify(blockIds))}`);
  const { notes: older } = await records.read(kind);
  const found = await read();
  await records.change(kind, ({ notes }) => {
    // Other clicks may have added notes that `read` missed. An older one that it lacks was taken back by a retry.
    const added = notes.filter((note) => !older.some((old) => isDeepStrictEqual(old, note)));
    const byBlock = new Map([...found, ...added].map((note) => [note.block_id, note]));
    return { notes: [...byBlock.values()] };
  });
  return kind.id;
}

/** The post with every note that is recorded by now. */
export async function withNotes<Post extends { blocks?: AnyBlock[] }>(
  records: Records,
  id: string,
  post: Post,
): Promise<Post> {
  const { notes } = await records.read(notesRecord(id));
  const blocks = post.blocks?.map((block) => notes.find((note) => note.block_id === block.block_id) ?? block);
  return { ...post, blocks };
}
