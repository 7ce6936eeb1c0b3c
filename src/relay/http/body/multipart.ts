// A multipart body as it arrives. Its texts are kept as bytes, and its files go to disk.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Dicer } from '@fastify/busboy';
import type { Upload, Uploads } from '../../../messages/files/uploads.js';
import { decodeUtf8 } from '../../../support/text/encoding.js';
import { refuse } from '../refusal.js';
import { MAX_FIELDS, type RawForm, tooManyFields, withoutPercents } from './form-bytes.js';

const LONGEST_BOUNDARY = 200;

/** Names have one character for each byte, as in `RawForm`. Busboy's own reader would take them for UTF-8. */
export class MultipartReader {
  /** The bytes that belong to files. */
  fileBytes = 0;
  readonly #uploads: Uploads;
  readonly #dicer: Dicer;
  readonly #ended: Promise<boolean>;
  readonly #texts: { name: string; chunks: Buffer[]; isWhole: boolean }[] = [];
  #writes: Promise<void>[] = [];
  #parts = 0;

  constructor(contentType: string, uploads: Uploads) {
    const boundary = parametersOf(contentType).get('boundary');
    if (!boundary || boundary.length > LONGEST_BOUNDARY) throw incomplete();
    this.#uploads = uploads;
    // `push` sets the pace, so the parser is never to pause. Nor is it to cut a header, which the body's limit bounds.
    const settings = { boundary, partHwm: 2 ** 30, maxHeaderSize: 2 ** 30 };
    this.#dicer = new Dicer(settings).on('part', (part) => {
      part.on('error', () => {}).resume();
      if (++this.#parts <= MAX_FIELDS) part.once('header', (headers) => this.#open(part, headers));
    });
    this.#ended = new Promise((resolve) =>
      this.#dicer.on('finish', () => resolve(true)).on('error', () => resolve(false)),
    );
  }

  /** The texts that have arrived whole, and the files' names. */
  get form(): RawForm {
    const whole = this.#texts.filter(({ isWhole }) => isWhole);
    return {
      pairs: whole.map(({ name, chunks }) => [name, Buffer.concat(chunks).toString('latin1')]),
      files: this.#uploads.all.map(({ input, name }) => [input, name]),
    };
  }

  /** Resolves once what belongs to a file has left memory. */
  async push(chunk: Uint8Array): Promise<void> {
    this.#dicer.write(chunk);
    await this.#settle();
    if (this.#parts > MAX_FIELDS) throw tooManyFields();
  }

  /** Rejects unless the body has come to its closing boundary. */
  async end(): Promise<void> {
    this.#dicer.end();
    const isComplete = await this.#ended;
    await this.#settle();
    if (!isComplete) throw incomplete();
  }

  async #settle(): Promise<void> {
    // The parser hands a new part's bytes over a moment later.
    await nextTurn();
    await Promise.all(this.#writes.splice(0));
  }

  #open(part: Dicer.PartStream, headers: object): void {
    const [disposition = ''] = (headers as Record<string, string[]>)['content-disposition'] ?? [];
    if (!/^\s*form-data\s*(;|$)/i.test(disposition)) return;
    const parameters = parametersOf(disposition);
    const name = parameters.get('name') ?? '';
    const fileName = parameters.get('filename');
    const take = fileName === undefined ? this.#text(part, name) : this.#file(part, name, fileName);
    // What looked like the start of a boundary comes in a buffer that the parser uses again.
    part.on('data', (bytes: Buffer) =>
      take(bytes.length > 2 * LONGEST_BOUNDARY ? bytes : Buffer.from(bytes)),
    );
  }

  #text(part: Dicer.PartStream, name: string): (bytes: Buffer) => void {
    const text = { name, chunks: [] as Buffer[], isWhole: false };
    this.#texts.push(text);
    part.on('end', () => {
      text.isWhole = true;
    });
    return (bytes) => text.chunks.push(bytes);
  }

  #file(part: Dicer.PartStream, input: string, fileName: string): (bytes: Buffer) => void {
    const field = this.#uploads.fieldOf(decodeUtf8(Buffer.from(input, 'latin1')) ?? input);
    // An empty text shows that the form has this input, and where.
    if (field) this.#text(part, input);
    // Browsers write a quote as %22. An input in which nothing was chosen has neither a name nor bytes.
    const begin = () => this.#uploads.begin(field, input, fileName.replace(/%(22|0A|0D)/g, '_'));
    let upload: Upload | undefined = fileName ? begin() : undefined;
    return (bytes) => {
      upload ??= begin();
      this.fileBytes += bytes.length;
      this.#writes.push(this.#uploads.add(upload, bytes));
    };
  }
}

/** `filename*=UTF-8''caf%C3%A9` wins over `filename`. */
function parametersOf(header: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [, key = '', quoted, bare = ''] of header.matchAll(PARAMETER)) {
    const value = quoted?.replace(/\\(["\\])/g, '$1') ?? bare.trim().replace(/^"|"$/g, '');
    const name = key.toLowerCase();
    if (name.endsWith('*'))
      parameters.set(name.slice(0, -1), withoutPercents(value.replace(/^[^']*'[^']*'/, '')));
    else if (!parameters.has(name)) parameters.set(name, value);
  }
  return parameters;
}

const PARAMETER =
  /;[ \t]{0,9}([\w*-]{1,20})[ \t]{0,9}=[ \t]{0,9}(?:"((?:\\.|[^"\\])*)"(?=[ \t]{0,9}(?:;|$))|([^;]*))/g;

function incomplete() {
  return refuse(400, 'BAD_BODY', 'The multipart body is incomplete, or lacks its boundary.');
}
