// The files of one message, from their first byte until they are checked.
import { Spool } from '../../support/spool.js';
import { type FieldError, fieldNamed, fileFields } from '../fields.js';
import { checkFileLimits, type FileRule, noUploads } from '../kinds/file.js';
import type { MessageType } from '../type.js';
import type { FileFacts } from './attachment.js';
import { cleanName } from './name.js';

/** A whole file that is ready to be stored. */
export interface IncomingFile extends FileFacts {
  spool: Spool;
}

export interface Upload {
  /** As the sender gave them. */
  input: string;
  name: string;
  /** Absent for an input that takes no file. */
  field?: FileRule;
  /** How many files of its field came before it. */
  index: number;
  size: number;
  /** Absent once the file is past a limit. */
  spool?: Spool;
}

export class Uploads {
  readonly all: Upload[] = [];
  readonly #fields: FileRule[];
  readonly #folder: string;
  #isClosed = false;

  /** The files wait in `folder`. Without a type, none is taken. */
  constructor(type?: MessageType, folder = '') {
    this.#fields = fileFields(type?.fields ?? []);
    this.#folder = folder;
  }

  /** The most bytes that files can have and be taken. */
  get capacity(): number {
    return this.#fields.reduce((sum, { maxSize, maxCount }) => sum + maxSize * maxCount, 0);
  }

  /** The names of the fields that came with a file. */
  get attached(): string[] {
    return this.all.flatMap(({ field }) => field?.name ?? []);
  }

  fieldOf(input: string): FileRule | undefined {
    return fieldNamed(this.#fields, input);
  }

  begin(field: FileRule | undefined, input: string, name: string): Upload {
    const index = this.all.filter((other) => other.field === field).length;
    const upload: Upload = { input, name, field, index, size: 0 };
    if (field && index < field.maxCount && !this.#isClosed) upload.spool = new Spool(this.#folder);
    this.all.push(upload);
    return upload;
  }

  /** Resolves once the bytes have left memory. */
  async add(upload: Upload, bytes: Uint8Array): Promise<void> {
    const { field, spool } = upload;
    upload.size += bytes.length;
    if (field && upload.size <= field.maxSize) return spool?.append(bytes);
    upload.spool = undefined;
    await spool?.close();
  }

  /** Gives every upload its names anew, once the form's charset is known. */
  rename(names: readonly [input: string, name: string][]): void {
    for (const [index, [input, name]] of names.entries())
      Object.assign(this.all[index] ?? {}, { input, name });
  }

  /** The errors that show without the files' content. */
  pastLimits(): FieldError[] {
    return this.all.flatMap((upload) => limitErrorOf(upload) ?? []);
  }

  /** Call it once every file has arrived whole. */
  async check(): Promise<{ files: IncomingFile[]; errors: FieldError[] }> {
    const files: IncomingFile[] = [];
    const errors = this.pastLimits();
    for (const { field, spool, name } of this.all) {
      if (!field || !spool) continue;
      // Brings file-type with it.
      const { examine } = await import('./accept.js');
      const result = await examine(field, cleanName(name), spool);
      if ('code' in result) errors.push(result);
      else files.push(result);
    }
    return { files, errors };
  }

  /** Frees the disk. Files that come afterwards are only counted. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all(this.all.map(({ spool }) => spool?.close()));
  }
}

function limitErrorOf({ input, field, name, size, index }: Upload): FieldError | undefined {
  if (field) return checkFileLimits(field, { name: cleanName(name), size }, index);
  return noUploads(input, cleanName(name));
}
