// What a queue holds, in shapes that can be compared with a fixture.
import { COMMAND_LINE } from '../../src/access/viewer.ts';
import { exportLines } from '../../src/operations/archive/archive.ts';
import { searchMessages } from '../../src/operations/messages/find.ts';
import { digest } from '../support/files.js';
import { jsonLines } from '../support/world.js';

export async function exportOf({ store }) {
  let text = '';
  for await (const line of exportLines(store, store.find({ order: 'any' }), () => {})) text += line;
  return jsonLines(text);
}

/** Messages by id, with the digests of their files' pieces. A file's id is left out, since an import changes it. */
export function contentsOf(lines) {
  const piecesOf = ({ id }) =>
    lines.filter(({ file }) => file === id).map(({ base64, missing }) => (missing ? 'lost' : digest(base64)));
  const withPieces = (file) => ({ ...file, id: 'any', pieces: piecesOf(file) });
  const contents = lines
    .filter(({ id }) => id)
    .map(({ files = [], ...message }) => [message.id, { ...message, files: files.map(withPieces) }]);
  return Object.fromEntries(contents);
}

export async function found({ store }, search) {
  const { messages } = await searchMessages(store, COMMAND_LINE, search, { limit: 100 });
  return messages.map(({ id }) => id).sort();
}
