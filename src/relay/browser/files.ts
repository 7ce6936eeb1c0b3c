// How the client sends files. The script for settings without a file field is built without it.
import { type FieldError, fieldNamed } from '../../messages/fields.js';
import { checkFileLimits } from '../../messages/kinds/file.js';
import type { Entry } from '../../messages/values.js';
import type { Post } from './call.js';
import { SendError } from './error.js';
import type { ClientOptions } from './options.js';

export interface SendOptions {
  /** Hears how much of a message with files has been sent, from 0 to 1. */
  onProgress?: (share: number) => void;
}

export interface Upload {
  /** Tells one choice of files from another. */
  facts: unknown[];
  /** Posts a form with the files added. */
  post: Post;
}

/** How long an upload may stand still, and the relay take to store it. */
const PATIENCE = 60_000;

const blobIds = new WeakMap<Blob, number>();

/** Takes out the files that can be uploaded, and checks their size and number. It leaves those of other inputs. */
export function takeFiles(
  { types, typeSettings, projectId, endpoint }: ClientOptions,
  type: string,
  entries: Entry[],
  { onProgress }: SendOptions = {},
): [Entry[], Upload?] {
  const hasRelay = endpoint || !projectId || typeSettings?.[type]?.endpoint;
  const files: [string, File][] = [];
  const errors: FieldError[] = [];
  const counts: Record<string, number> = {};
  const rest = entries.map(([name, value]): Entry => {
    const rule = fieldNamed(types?.[type] ?? [], name);
    const field = rule?.kind === 'file' && rule;
    const blobs = listOf(value).filter((item): item is File => item instanceof Blob);
    if (!blobs.length && globalThis.FileList && value instanceof FileList) return [name, ''];
    // Where the fields are not known, the relay judges.
    if (!blobs.length || (!field && (types?.[type] || !hasRelay))) return [name, blobs[0] ?? value];
    for (const file of blobs.filter((each) => each.size || each.name)) {
      files.push([name, file]);
      if (!field) continue;
      counts[field.name] = (counts[field.name] ?? -1) + 1;
      const facts = { name: file.name ?? 'blob', size: file.size };
      const error = hasRelay
        ? checkFileLimits(field, facts, counts[field.name] ?? 0)
        : nowhereToUpload(field.name, facts.name);
      if (error) errors.push(error);
    }
    return [name, ''];
  });
  if (errors.length) throw new SendError('INVALID', { errors });
  if (!files.length) return [rest];
  const facts = files.map(([, file]) => [file.name, file.size, file.lastModified ?? idOf(file)]);
  return [rest, { facts, post: (url, request) => upload(url, request, files, onProgress) }];
}

/** The value, and the items of a list or a `FileList`. */
function listOf(value: unknown): unknown[] {
  return typeof value === 'object' ? [value, ...Object.values(value ?? {})] : [];
}

function idOf(blob: Blob): number | undefined {
  return blobIds.get(blob) ?? blobIds.set(blob, Math.random()).get(blob);
}

function nowhereToUpload(field: string, file: string): FieldError {
  return {
    field,
    file,
    code: 'NO_FILE_UPLOADS',
    message: `cannot take the file “${file}” here. Please send the message without it`,
  };
}

/** Only XMLHttpRequest tells how far an upload has got. */
function upload(
  url: string,
  request: Parameters<Post>[1],
  files: [string, File][],
  onProgress: SendOptions['onProgress'],
): Promise<Response> {
  const body = new FormData();
  for (const [name, value] of [...(request.body as URLSearchParams), ...files]) body.append(name, value);
  if (!globalThis.XMLHttpRequest) return fetch(url, { ...request, body, signal: null });
  return new Promise((resolve, reject) => {
    const xhr = new XMLHttpRequest();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const advance = (share: number) => {
      clearTimeout(timer);
      timer = setTimeout(() => xhr.abort(), PATIENCE);
      onProgress?.(share);
    };
    xhr.open('POST', url);
    for (const header of request.headers) xhr.setRequestHeader(...header);
    xhr.upload.onprogress = ({ loaded, total }) => advance(loaded / total);
    xhr.onloadend = () => {
      clearTimeout(timer);
      const { status, response } = xhr;
      const headers = { 'retry-after': xhr.getResponseHeader('retry-after') ?? '' };
      if (status) resolve(new Response(response || null, { status, headers }));
      else reject();
    };
    advance(0);
    xhr.send(body);
  });
}
