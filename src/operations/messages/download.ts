// A visitor's file as a response in which nothing can run, for the relay's links and the inbox alike.
import { sees, type Viewer } from '../../access/viewer.js';
import { type Attachment, isPicture } from '../../messages/files/attachment.js';
import { cleanName } from '../../messages/files/name.js';
import { readFile } from '../../queue/files.js';
import type { Store } from '../../queue/store.js';
import { streamOf } from '../../support/async/streams.js';
import { HookpostError } from '../../support/errors.js';

/** A browser's own viewer of pictures styles them inline. */
export const FILE_POLICY =
  "sandbox; default-src 'none'; img-src 'self'; style-src 'unsafe-inline'; frame-ancestors 'none'";

const HEADERS = {
  'content-security-policy': FILE_POLICY,
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cache-control': 'private, no-store',
  'x-robots-tag': 'noindex',
};

/** The types that a page could load as a document, a script, a style sheet or a module. */
const ACTIVE = /(html|xml|script|css|json|wasm)$/i;

/** Rejects with `NOT_FOUND` if the file or its message is gone. */
export async function download(store: Store, viewer: Viewer, fileId: string): Promise<Response> {
  const messageId = /^[\da-f]{32}$/.test(fileId) ? await store.files.messageIdOf(fileId) : undefined;
  const message = messageId === undefined ? undefined : await store.get(messageId);
  const file = message && sees(viewer, message) && message.files?.find(({ id }) => id === fileId);
  if (!file) throw new HookpostError('NOT_FOUND', 'The file has been deleted.');

  const chunks = readFile(store.files, file);
  // Once the response has begun, an error can only break it off.
  const first = await chunks.next();
  async function* all() {
    if (!first.done) yield first.value;
    yield* chunks;
  }
  return new Response(streamOf(all()), {
    headers: {
      ...HEADERS,
      'content-type': ACTIVE.test(file.type) ? 'application/octet-stream' : file.type,
      'content-length': String(file.size),
      'content-disposition': dispositionOf(file),
    },
  });
}

function dispositionOf(file: Attachment): string {
  const name = cleanName(file.name);
  const inAscii = name
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/[^\w .,()+-]/gu, '_');
  const encoded = encodeURIComponent(name).replace(/['()]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);
  return `${isPicture(file) ? 'inline' : 'attachment'}; filename="${inAscii}"; filename*=UTF-8''${encoded}`;
}
