// A mail's files, and when to send it with its links alone.
import { Readable } from 'node:stream';
import { filesOn } from '../../messages/card.js';
import { type Attachment, sizeOf } from '../../messages/files/attachment.js';
import { cleanName } from '../../messages/files/name.js';
import { SECOND } from '../../support/units/duration.js';
import { KB, MB } from '../../support/units/size.js';
import type { Target } from '../carrier.js';
import type { Letter } from './layout.js';

/** A server may take a larger mail and then fail to pass it on, which nobody would hear of. */
const MOST_BYTES = 25 * MB;
const MOST_BREAKS = 2;
/** What a post is given time for, beyond `postman.timeout`. */
const BYTES_A_SECOND = 100 * KB;

const NOT_ATTACHED = {
  label: 'Not attached',
  value: 'The mail could not carry the files. Open them by their links, or in the inbox.',
};

export class Attachments {
  readonly size: number;
  /** The server has got as far as taking them. */
  haveBegun = false;
  readonly #files: Attachment[];
  readonly #target: Target;

  constructor({ cards }: Letter, target: Target) {
    this.#files = cards.flatMap(filesOn);
    this.#target = target;
    this.size = sizeOf(this.#files);
  }

  get areNone(): boolean {
    return !this.#files.length;
  }

  get areWorthTrying(): boolean {
    const { files, brokeOff = 0 } = this.#target;
    return files !== undefined && this.size <= MOST_BYTES && brokeOff < MOST_BREAKS;
  }

  get timeout(): number {
    const { timeout, files } = this.#target;
    return Math.min(timeout + (this.size / BYTES_A_SECOND) * SECOND, files?.timeout ?? timeout);
  }

  /** As nodemailer takes them. Each is read from the queue only when the server is ready for it. */
  get parts() {
    return this.#files.map((file) => ({
      filename: cleanName(file.name),
      // A mail program would open a page in place, and rewrite the lines of a mail.
      contentType: /html|xml$|^message|^multipart/.test(file.type) ? 'application/octet-stream' : file.type,
      contentDisposition: 'attachment' as const,
      contentTransferEncoding: 'base64' as const,
      content: Readable.from(this.#read(file), { objectMode: false }),
    }));
  }

  async *#read(file: Attachment): AsyncIterable<Buffer> {
    this.haveBegun = true;
    yield* this.#target.files?.read(file) ?? [];
  }
}

export function withLinksAlone({ cards, plain }: Letter): Letter {
  return { cards: cards.map((card) => ({ ...card, rows: [...card.rows, NOT_ATTACHED] })), plain };
}
