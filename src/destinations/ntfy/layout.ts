// Plain text: ntfy formats nothing unless it is asked to.
import { plural } from '../../support/text/text.js';
import { forHeader } from '../layout.js';
import { bytesOf, type Page, pagedLayout, runsOfPage } from '../paging.js';
import { textOf } from '../runs.js';

/** A message of 4,096 bytes becomes an attachment. The server cuts one that it pushes to a phone at 4,000 in all. */
const BYTE_LIMIT = 3700;

function bodyOf(pages: Page[]) {
  const [only, ...others] = pages;
  if (only && !others.length)
    return { title: forHeader(only.title), message: `${textOf(only.runs)}\n\n${only.footer}` };
  return {
    title: plural(pages.length, 'new message'),
    message: pages.map((page) => textOf(runsOfPage(page))).join('\n\n\n'),
  };
}

export const ntfyLayout = pagedLayout({
  longest: BYTE_LIMIT,
  bodyOf,
  fits: (body) => bytesOf(body) <= BYTE_LIMIT,
});
