// A mail's files, and when to send it with its links alone.
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { filesOn } from '../../messages/cards/card.js';
import { type Attachment, sizeOf } from '../../messages/files/attachment.js';
import { cleanName } from '../../messages/files/name.js';
import { SECOND } from '../../support/units/duration.js';
import { KB } from '../../support/units/size.js';
import type { Target } from '../carrier.js';
import type { Letter } from './layout.js';

const MOST_BREAKS = 2;
/** What a post is given time for, beyond `postman.timeout`. */
const BYTES_A_SECOND = 100 * KB;

const NOT_ATTACHED = {
  label: 'Not attached',
  value: 'The mail could not carry the files. Open them by their links, or in the inbox.',
};

export class Attachments {
  readonly files: Attachment[];
  readonly size: number;
  /** The server has got as far as taking them. */
  haveBegun = false;
  readonly #target: Target;

  constructor({ cards }: Letter, target: Target) {
    this.files = cards.flatMap(filesOn);
    this.#target = target;
    this.size = sizeOf(this.files);
  }

  get areNone(): boolean {
    return !this.files.length;
  }

  get areWorthTrying(): boolean {
    const { files, brokeOff = 0 } = this.#target;
    return files !== undefined && brokeOff < MOST_BREAKS;
  }

  get timeout(): number {
    const { timeout, files } = this.#target;
    return Math.min(timeout + (this.size / BYTES_A_SECOND) * SECOND, files?.timeout ?? timeout);
  }

  /** As nodemailer takes them. Each is read from the queue only when the server is ready for it. */
  get parts() {
    return this.files.map((file) => ({
      filename: cleanName(file.name),
      contentType: harmlessTypeOf(file),
      contentDisposition: 'attachment' as const,
      contentTransferEncoding: 'base64' as const,
      content: Readable.from(this.#read(file), { objectMode: false }),
    }));
  }

  /** For an API, which takes a mail in one piece. */
  async readAll() {
    const read = [];
    for (const file of this.files) {
      const bytes = await buffer(this.#read(file));
      read.push({ name: cleanName(file.name), type: harmlessTypeOf(file), bytes });
    }
    return read;
  }

  async *#read(file: Attachment): AsyncIterable<Buffer> {
    this.haveBegun = true;
    yield* this.#target.files?.read(file) ?? [];
  }
}

/** A mail program would open a page in place, and rewrite the lines of a mail. */
function harmlessTypeOf({ type }: Attachment): string {
  return /html|xml$|^message|^multipart/.test(type) ? 'application/octet-stream' : type;
}

export function withLinksAlone({ cards, plain }: Letter): Letter {
  return { cards: cards.map((card) => ({ ...card, rows: [...card.rows, NOT_ATTACHED] })), plain };
}
