// The signed links to files. A forged one is known without a read.
import type { Config } from '../config/config.js';
import type { LinkTo } from '../messages/files/attachment.js';
import { changeShared } from '../queue/change.js';
import type { SharedStore } from '../queue/store.js';
import { remember } from '../support/async/remember.js';
import { randomToken, safeEqual, signature } from '../support/hash.js';

const RECORD = 'links';

/** A file's id, the time of expiry and their signature. Every link has the same length. */
const TOKEN = /^(([\da-f]{32})-(\d{15}))-([\da-f]{32})$/;

export class FileLinks {
  readonly #config: Config;
  readonly #shared: SharedStore;
  readonly #readKey = remember(() => this.#readOrMakeKey());

  constructor(config: Config, shared: SharedStore) {
    this.#config = config;
    this.#shared = shared;
  }

  /** Gives a maker of links that last for `files.linksLast` from a time on. */
  async signer(): Promise<(from: number) => LinkTo> {
    const { relay, files } = this.#config;
    if (!relay.url) return () => () => undefined;
    const key = await this.#readKey();
    return (from) =>
      ({ id }) => {
        const expiresAt = Math.min(Math.round(from + files.linksLast), 10 ** 15 - 1);
        const body = `${id}-${String(expiresAt).padStart(15, '0')}`;
        return `${relay.url}/files/${body}-${signature(key, body)}`;
      };
  }

  /** Undefined for a token that was never given out. */
  async open(token: string): Promise<{ fileId: string; hasExpired: boolean } | undefined> {
    const [, body = '', fileId = '', expiresAt, signed] = TOKEN.exec(token) ?? [];
    if (!signed || !safeEqual(signed, signature(await this.#readKey(), body))) return undefined;
    return { fileId, hasExpired: Number(expiresAt) <= Date.now() };
  }

  async #readOrMakeKey(): Promise<string> {
    let key = '';
    await changeShared<{ key?: unknown }>(this.#shared, RECORD, (stored) => {
      key = typeof stored?.key === 'string' && stored.key ? stored.key : randomToken();
      return key === stored?.key ? undefined : { value: { key } };
    });
    return key;
  }
}
