// Gets a page and its script, from a site or from files. It only ever asks with GET.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Environment } from '../../../config/environment.js';
import { readBytes } from '../../../config/reading/file.js';
import { loginHeader } from '../../../support/client/post.js';
import { mistake } from '../../../support/errors.js';
import { decodeAs, decodeText, encodingNamed, encodingOfStart } from '../../../support/text/encoding.js';
import { MAX_BYTES } from '../../../support/units/limits.js';
import { formatBytes } from '../../../support/units/size.js';
import { isHttpUrl } from '../../../support/url.js';
import { fromStart } from '../../project/find.js';
import { readMarkup } from '../../project/markup.js';
import { describe, PATIENCE, request } from '../http.js';
import type { Page } from './fault.js';

const MOST_REDIRECTS = 5;

/** Throws what is wrong, as a sentence whose subject is the page. */
export async function openPage(env: Environment, given: string): Promise<Page> {
  if (!isHttpUrl(given)) {
    const bytes = await readBytes(fromStart(given), MAX_BYTES.page);
    if (!bytes) throw mistake('is neither a file nor an address that starts with https://');
    return { name: given, markup: readMarkup(decodePage(bytes, '')) };
  }
  const { url, bytes, type } = await download(env, new URL(given));
  if (type && !/html/i.test(type)) throw mistake(`is no page, but ${type}`);
  return { name: shownAs(url.href), url, markup: readMarkup(decodePage(bytes, type)) };
}

/** An address may have a password, or a preview's key in its query. */
export function shownAs(given: string): string {
  return isHttpUrl(given) ? new URL(given).origin + new URL(given).pathname : given;
}

/** A password in the address goes to that site alone. */
export async function download(env: Environment, first: URL) {
  const signal = AbortSignal.timeout(PATIENCE);
  let url = first;
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const headers = { accept: 'text/html, */*', ...loginHeader(url) };
    const answer = await request(env, url.origin + url.pathname + url.search, { headers, signal });
    const location = answer.status >= 300 && answer.status < 400 && answer.headers.get('location');
    if (!location) {
      if (answer.status !== 200) throw mistake(describe(answer));
      if (!answer.bytes) throw mistake(`is larger than the limit of ${formatBytes(MAX_BYTES.page)}`);
      return { url, bytes: answer.bytes, type: answer.headers.get('content-type') ?? '' };
    }
    const next = URL.parse(location, url.href);
    if (!next || !isHttpUrl(next.href)) throw mistake('redirects to what is no web address');
    url = next;
  }
  throw mistake(`redirects more than ${MOST_REDIRECTS} times`);
}

/** A file does not say where its site's root is, so an address from the root is looked for in each folder above. */
export async function readBeside(page: string, address: string): Promise<Buffer> {
  const path = address.replace(/[?#].*/s, '');
  for (let folder = dirname(fromStart(page)); ; folder = dirname(folder)) {
    const file = join(folder, path);
    const bytes = existsSync(file) && (await readBytes(file, MAX_BYTES.page));
    if (bytes) return bytes;
    if (!path.startsWith('/') || folder === dirname(folder)) throw mistake('is missing');
  }
}

/** As a browser does: by its mark, its header or its `<meta>`. */
function decodePage(bytes: Buffer, contentType: string): string {
  const start = bytes.toString('latin1', 0, 1024);
  const hasMark = encodingOfStart(bytes) || start.startsWith('\xef\xbb\xbf');
  const label = /charset=["']?([\w-]+)/i.exec(
    `${contentType} ${/<meta[^>]+charset=[^>]+/i.exec(start)}`,
  )?.[1];
  const encoding = !hasMark && label && encodingNamed(label);
  return encoding ? decodeAs(encoding, bytes) : decodeText(bytes).text;
}
