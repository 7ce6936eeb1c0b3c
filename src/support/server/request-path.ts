import { getPath } from 'hono/utils/url';

/** An address that ends in a slash, with `/f/TYPE` added, has two. */
export function tidyPath(request: Request): string {
  return getPath(request)
    .replace(/\/+/g, '/')
    .replace(/(?<=.)\/$/, '');
}
