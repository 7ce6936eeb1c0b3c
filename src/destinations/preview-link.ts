import { html } from 'hono/html';
import type { Html } from '../support/server/page.js';

/** It opens beside the preview. What is no web or mail address stays text. */
export function previewLink(text: unknown, link: unknown): Html {
  if (typeof link !== 'string' || !/^(https?|mailto):/i.test(link)) return html`<span>${text}</span>`;
  return html`<a class="link" href="${link}" target="_blank" rel="noopener noreferrer">${text}</a>`;
}
