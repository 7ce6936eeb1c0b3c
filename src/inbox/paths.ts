import type { Context } from 'hono';
import type { Reader } from './context.js';
import { type ListQuery, queryString } from './query.js';

export function listPath({ base }: Reader, query: ListQuery): string {
  return base + queryString(query);
}

/** `query` is the list to go back to. */
export function messagePath({ base }: Reader, id: string, query: ListQuery = { view: 'all' }): string {
  return `${base}/messages/${encodeURIComponent(id)}${queryString(query)}`;
}

export function notesPath({ base }: Reader, id: string): string {
  return `${base}/messages/${encodeURIComponent(id)}/notes`;
}

export function filePath({ base }: Reader, id: string): string {
  return `${base}/files/${id}`;
}

export function withParameter(path: string, name: string, value: string): string {
  return `${path}${path.includes('?') ? '&' : '?'}${name}=${encodeURIComponent(value)}`;
}

/** A list, the overview, a message or a file, from behind `/inbox` on. */
const PAGE = /^(\/overview|\/(messages|files)\/[\w%.~!*'()-]+)?(\?[\w%.~!*'()+=&:@,-]*)?$/;
const LONGEST_PAGE = 600;

/** Where a sign-in leads. Anyone can name that for anyone's link, so all else becomes the list. */
export function safePage(page: string | null | undefined): string {
  return page && page.length <= LONGEST_PAGE && PAGE.test(page) ? page : '';
}

/** For a note, its message's page. */
export function pageAskedFor(c: Context): string {
  const { pathname, search } = new URL(c.req.url);
  const [, page = ''] =
    /\/inbox(\/(?:overview|(?:messages|files)\/[^/]+))(?:\/notes)?\/?$/.exec(pathname) ?? [];
  return safePage(page + search);
}
