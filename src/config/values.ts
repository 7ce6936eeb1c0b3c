// zod schemas for names and sites.
import * as z from 'zod';
import { ID } from '../messages/id.js';
import { text } from '../support/settings.js';
import { MAX_NAMES } from '../support/units/limits.js';
import { isHttpUrl } from '../support/url.js';

export const name = z
  .string()
  .regex(ID, 'must be letters, digits, _ and -, and at most 64 of them')
  .refine((text) => !(text in Object.prototype), 'is a reserved word');

export const SLACK_MEMBER_ID = /^[UW][A-Z0-9_]+$/;

/** Settings by name. */
export function named<Item extends z.ZodType>(key: z.ZodType<string, string>, item: Item) {
  return z
    .record(key, item)
    .refine((items) => Object.keys(items).length <= MAX_NAMES, `has more than ${MAX_NAMES} entries`);
}

/** A site, or all its subdomains, as in https://*.example.com. */
function isSite(value: string): boolean {
  if (!isHttpUrl(value)) return false;
  const { hostname, pathname } = new URL(value);
  const domain = hostname.replace(/^\*\.(?=[^.]+\.[^.]|localhost$)/, '');
  return pathname === '/' && !domain.includes('*');
}

export const origin = z
  .string()
  .refine(
    (value) => value === '*' || isSite(value),
    'must be a site without a path, as in https://example.com or https://*.example.com, or "*" for any',
  )
  .transform((value) => (value === '*' ? value : new URL(value).origin));

/** As in HTML's `accept`. The dot before an extension may be left out, and so may the `/*` after `image`. */
export const fileKind = text
  .transform((kind) =>
    kind
      .trim()
      .toLowerCase()
      .replace(/^\*?\./, '')
      .replace(/^(image|audio|video)$/, '$1/*'),
  )
  .refine(
    (kind) =>
      /^([a-z\d][\w.-]*|(application|audio|font|image|message|model|text|video)\/(\*|[\w.+-]+))$/.test(kind),
    'must be one extension or media type, as in [pdf, docx, image/*]',
  );
