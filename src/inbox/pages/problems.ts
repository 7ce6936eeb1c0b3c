// The pages that say why a request did not work.
import { html } from 'hono/html';
import type { Html } from '../../support/server/page.js';
import type { Reader } from '../context.js';
import { soloPage } from './document.js';
import { advice, textToCopy } from './parts.js';

export function forgedPage(unsent?: string): Html {
  const content = html`<p>The form did not come from this inbox, or is from an earlier sign-in. Go back, reload the page and try again.</p>${textToCopy(unsent)}`;
  return soloPage('Nothing was changed', content);
}

export function problemPage(title: string, cause: string, reader: Reader | undefined, draft?: Html): Html {
  const back = reader && html`<a class="button wide" href="${reader.base}">Back to the inbox</a>`;
  return soloPage(title, html`<p>${advice(cause)}</p>${draft}${back}`);
}
