import { createHash } from 'node:crypto';
import { BASE } from './style-base.js';
import { PAGES } from './style-pages.js';

export const STYLE = BASE + PAGES;

/** The content security policy allows this one sheet. */
export const STYLE_HASH = `sha256-${createHash('sha256').update(STYLE).digest('base64')}`;
