import { html } from 'hono/html';
import { FileLinks, LINK_HOLDER } from '../../access/file-links.js';
import type { Config } from '../../config/config.js';
import { download } from '../../operations/messages/download.js';
import type { Store } from '../../queue/store.js';
import { recordsOf } from '../../records/records.js';
import { codeOf, safeReason } from '../../support/errors.js';
import type { Log } from '../../support/log.js';
import { page } from '../../support/server/page.js';

/** `GET /files/:token`. */
export function filesRoute(config: Config, store: Store, log: Log) {
  const links = new FileLinks(config, recordsOf(store));
  const say = (status: number, title: string, advice: string) => page(status, title, html`<p>${advice}</p>`);

  return async (token: string): Promise<Response> => {
    try {
      const link = await links.open(token);
      if (!link) return say(404, 'This link opens no file', 'Check that all of it was copied.');
      if (link.hasExpired)
        return say(410, 'This link has expired', 'The inbox has the file for as long as it has the message.');
      return await download(store, LINK_HOLDER, link.fileId);
    } catch (error) {
      if (codeOf(error) === 'NOT_FOUND') return say(404, 'This file is gone', 'It has been deleted.');
      log.error({ reason: safeReason(error) }, 'A file could not be read');
      return say(503, 'The file cannot be read now', 'Try again in a moment.');
    }
  };
}
