// The addresses of the inbox's pages. Each needs a sign-in, and so is no secret.
import type { Config } from '../config/config.js';

/** Undefined where the relay's address is not known. */
export function inboxLink({ relay }: Pick<Config, 'relay'>, page: string): string | undefined {
  return relay.url && `${relay.url}/inbox${page}`;
}

/** Chats and mail programs take some marks at the end of an address for the sentence's, so those are encoded too. */
export function messageLink(config: Pick<Config, 'relay'>, id: string): string | undefined {
  const encoded = encodeURIComponent(id.toWellFormed());
  return inboxLink(
    config,
    `/messages/${encoded.replace(/[.!*'()]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`)}`,
  );
}
