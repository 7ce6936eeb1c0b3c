// How the client sends files. The script for settings without a file field is built without it.
import { type FieldError, fieldNamed, fileFields } from '../../messages/fields.js';
import { checkFileLimits, noUploads } from '../../messages/kinds/file.js';
import type { Entry } from '../../messages/values.js';
import type { Post } from './call.js';
import { throwIfAny } from './error.js';
import type { ClientOptions, SendOptions } from './options.js';

export interface Upload {
  /** Tells one choice of files from another. */
  facts: unknown[];
  bytes: number;
  /** Posts a form with the files added. */
  post: Post;
}

/** How long an upload may stand still, and the relay take to store it. */
const PATIENCE = 60_000;

const blobIds = new WeakMap<Blob, number>();

type Chosen = [input: string, file: File];

/** Takes the files out of the entries, and checks their size and number. */
export function takeFiles(
  options: ClientOptions,
  type: string,
  entries: Entry[],
  { onProgress }: SendOptions = {},
): [Entry[], Upload?] {
  const files = entries.flatMap(([input, value]) =>
    blobsIn(value)
      .filter((file) => file.size || file.name)
      .map((file): Chosen => [input, file]),
  );
  // Where the fields are not known, the relay judges.
  const relayJudges = hasRelay(options, type) && !options.types?.[type];
  if (!relayJudges) throwIfAny(check(options, type, files));

  // An empty text shows that the form has the input.
  const rest = entries.flatMap(([input, value]): Entry[] => {
    const isFileInput = blobsIn(value).length || (globalThis.FileList && value instanceof FileList);
    if (!isFileInput) return [[input, value]];
    return relayJudges || fileFieldOf(options, type, input) ? [[input, '']] : [];
  });
  if (!files.length) return [rest];
  const facts = files.map(([, file]) => [file.name, file.size, file.lastModified ?? idOf(file)]);
  const post: Post = (url, request) =>
    upload(url, request, files, onProgress).catch((error) => refuseUnreadable(files, error));
  return [rest, { facts, bytes: files.reduce((sum, [, { size }]) => sum + size, 0), post }];
}

function hasRelay({ endpoint, projectId, typeSettings }: ClientOptions, type: string) {
  return endpoint || !projectId || typeSettings?.[type]?.endpoint;
}

function check(options: ClientOptions, type: string, files: Chosen[]): FieldError[] {
  const earlier: unknown[] = [];
  return files.flatMap(([input, { name = 'blob', size }]) => {
    const field = fileFieldOf(options, type, input);
    if (!field || !hasRelay(options, type)) return noUploads(field?.name ?? input, name);
    const index = earlier.filter((other) => other === field).length;
    earlier.push(field);
    return checkFileLimits(field, { name, size }, index) ?? [];
  });
}

function fileFieldOf({ types }: ClientOptions, type: string, input: string) {
  return fieldNamed(fileFields(types?.[type] ?? []), input);
}

/** The value itself, or the items of a list or a `FileList`. */
function blobsIn(value: unknown): File[] {
  const items = typeof value === 'object' ? [value, ...Object.values(value ?? {})] : [];
  return items.filter((item): item is File => item instanceof Blob);
}

function idOf(blob: Blob): number | undefined {
  if (!blobIds.has(blob)) blobIds.set(blob, Math.random());
  return blobIds.get(blob);
}

/** A file that was changed or deleted after it was chosen fails as a lost connection does. This answers for the relay. */
async function refuseUnreadable(files: Chosen[], error: unknown): Promise<Response> {
  const errors: FieldError[] = [];
  for (const [field, file] of files) {
    const message = `cannot read “${file.name}” any more. Please attach it again`;
    await file
      .stream()
      .getReader()
      .read()
      .catch(() => errors.push({ field, code: 'TYPE_FILE', message, file: file.name }));
  }
  if (!errors.length) throw error;
  return new Response(JSON.stringify({ errors }), { status: 422 });
}

/** Only XMLHttpRequest tells how far an upload has got. */
function upload(
  url: string,
  request: Parameters<Post>[1],
  files: Chosen[],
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
    // As with `fetch`, this tells a failure from a wait that was given up.
    xhr.onerror = () => reject(new TypeError());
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
