import { type Config, spaceForFiles, spoolFolder, typeNamed } from '../../config/config.js';
import { Uploads } from '../../messages/files/uploads.js';
import { readWithFiles } from '../../messages/forms/submission.js';
import { describeErrors } from '../../messages/schema.js';
import type { Entry } from '../../messages/values.js';
import { admit, checkId, invalidMessage } from '../../queue/queue.js';
import type { Store } from '../../queue/store.js';

export interface OwnFile {
  field: string;
  name: string;
  chunks: AsyncIterable<Uint8Array>;
}

/** Stores a message from the owner's own command, reading its fields and files as the relay would. Gives its id. */
export async function sendMessage(
  config: Config,
  store: Store,
  typeName: string,
  entries: readonly Entry[],
  { id, attach = [] }: { id?: string; attach?: readonly OwnFile[] } = {},
): Promise<string> {
  const type = typeNamed(config, typeName);
  const uploads = new Uploads(type, spoolFolder(config));
  try {
    for (const file of attach) await receive(uploads, file);
    const { payload, extra, files, errors } = await readWithFiles(type, entries, uploads);
    if (errors.length) throw invalidMessage(typeName, describeErrors(errors));
    const content = { type: typeName, payload, extra, via: 'server' as const };
    const admission = { id: id === undefined ? id : checkId(id), files, maxTotal: spaceForFiles(config) };
    return (await admit(store, content, admission)).id;
  } finally {
    await uploads.close();
  }
}

async function receive(uploads: Uploads, { field, name, chunks }: OwnFile): Promise<void> {
  const upload = uploads.begin(uploads.fieldOf(field), field, name);
  for await (const chunk of chunks) {
    await uploads.add(upload, chunk);
    // It is past a limit, and may never end.
    if (!upload.spool) return;
  }
}
