// The lines of an export that hold files. They follow their message's line, one for each piece.
import * as z from 'zod';
import type { Attachment } from '../../messages/files/attachment.js';
import { readFile } from '../../queue/files.js';
import type { FileStore } from '../../queue/store.js';
import { codeOf } from '../../support/errors.js';
import { Spool } from '../../support/spool.js';

/** A release that knows no files reports these lines as a newer one's, and imports the text. */
const FILE_FORMAT = 2;

/** `missing` says that the queue no longer had the file. */
const fileLine = z.object({
  v: z.literal(FILE_FORMAT),
  file: z.string(),
  base64: z.string().optional(),
  missing: z.literal(true).optional(),
});

export type FileLine = z.output<typeof fileLine>;

export async function* toFileLines(
  files: FileStore,
  file: Attachment,
  onMissing: () => void,
): AsyncIterable<string> {
  const line = (rest: Omit<FileLine, 'v' | 'file'>) =>
    JSON.stringify({ v: FILE_FORMAT, file: file.id, ...rest });
  try {
    for await (const bytes of readFile(files, file)) yield line({ base64: bytes.toString('base64') });
  } catch (error) {
    if (codeOf(error) !== 'NOT_FOUND') throw error;
    onMissing();
    yield line({ missing: true });
  }
}

/** Undefined for any other line. */
export function fromFileLine(json: unknown): FileLine | undefined {
  return fileLine.safeParse(json).data;
}

/** One message's files, as their lines are read. */
export class Assembly {
  readonly #parts: { file: Attachment; spool: Spool; isMissing: boolean }[];

  /** The files wait in `folder`. */
  constructor(files: readonly Attachment[], folder: string) {
    this.#parts = files.map((file) => ({ file, spool: new Spool(folder), isMissing: false }));
  }

  /** False for a line that is not about one of its files. */
  async take({ file: id, base64 = '', missing }: FileLine): Promise<boolean> {
    const part = this.#parts.find(({ file }) => file.id === id);
    if (!part) return false;
    if (missing) part.isMissing = true;
    if (part.spool.size <= part.file.size) await part.spool.append(Buffer.from(base64, 'base64'));
    return true;
  }

  /** Those that the export was made with. */
  get parts() {
    return this.#parts.filter(({ isMissing }) => !isMissing);
  }

  get damaged(): Attachment | undefined {
    return this.parts.find(({ file, spool }) => spool.size !== file.size || spool.sha256 !== file.sha256)
      ?.file;
  }

  async close(): Promise<void> {
    await Promise.all(this.#parts.map(({ spool }) => spool.close()));
  }
}
