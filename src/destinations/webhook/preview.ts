// A request as `dev` and `doctor` show it.
import { html } from 'hono/html';
import { mapTexts } from '../../messages/cards/template.js';
import type { Html } from '../../support/server/page.js';
import { JsonText } from '../../support/text/exact-json.js';
import { HIDDEN } from '../../support/text/secrets.js';
import { type Given, requestOf } from './request.js';
import type { WebhookDestination } from './settings.js';

export function previewOf(given: Given, destination: WebhookDestination): Html {
  return html`<pre>${shownRequest(given, destination)}</pre>`;
}

/** It has neither the URL, nor a header's value, nor what `body` has from the environment. */
export function shownRequest(given: Given, destination: WebhookDestination): string {
  const { headers = {}, format, secretsInBody = [] } = destination;
  const hide = (text: string) =>
    secretsInBody.reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text);
  const { method, body } = requestOf(given, { ...destination, body: mapTexts(destination.body, hide) });
  return [
    `${method} ${HIDDEN}`,
    ...Object.keys(headers).map((name) => `${name}: ${HIDDEN}`),
    '',
    format === 'form' ? body.replaceAll(encodeURIComponent(HIDDEN), HIDDEN) : new JsonText(body).indented,
  ].join('\n');
}
