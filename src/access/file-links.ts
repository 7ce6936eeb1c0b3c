// The signed links to files. A forged one is known without a read.
import type { Config } from '../config/config.js';
import type { LinkTo } from '../messages/files/attachment.js';
import type { Content } from '../queue/message.js';
import { linkKey } from '../records/kinds/link-key.js';
import type { Records } from '../records/records.js';
import { safeEqual, signature } from '../support/hash.js';
import type { Viewer } from './viewer.js';

/** A file's id, the time of expiry and their signature. Every link has the same length. */
const TOKEN = /^(([\da-f]{32})-(\d{15}))-([\da-f]{32})$/;

/** A link opens the one file that it names, whatever the type of its message. */
export const LINK_HOLDER: Viewer = { by: 'link', role: 'reader' };

export class FileLinks {
  readonly #config: Config;
  readonly #records: Records;

  constructor(config: Config, records: Records) {
    this.#config = config;
    this.#records = records;
  }

  /** Gives a maker of links that last for `files.linksLast` from a time on. */
  async signer(): Promise<(from: number) => LinkTo> {
    const { relay, files } = this.#config;
    if (!relay.url) return () => () => undefined;
    const key = await linkKey(this.#records);
    return (from) =>
      ({ id }) => {
        const expiresAt = Math.min(Math.round(from + files.linksLast), 10 ** 15 - 1);
        const body = `${id}-${String(expiresAt).padStart(15, '0')}`;
        return `${relay.url}/files/${body}-${signature(key, body)}`;
      };
  }

  /** Links that last from now on. Messages without files cost no read of the key. */
  async forFilesOf(messages: readonly Content[]): Promise<LinkTo | undefined> {
    return messages.some(({ files }) => files) ? (await this.signer())(Date.now()) : undefined;
  }

  /** Undefined for a token that was never given out. */
  async open(token: string): Promise<{ fileId: string; hasExpired: boolean } | undefined> {
    const [, body = '', fileId = '', expiresAt, signed] = TOKEN.exec(token) ?? [];
    if (!signed || !safeEqual(signed, signature(await linkKey(this.#records), body))) return undefined;
    return { fileId, hasExpired: Number(expiresAt) <= Date.now() };
  }
}
