import { html } from 'hono/html';
import { isControl, toExtra } from '../../messages/submission.js';
import type { MessageType } from '../../messages/type.js';
import { type Entry, keyOf } from '../../messages/values.js';
import { page } from '../../support/page.js';
import type { Refusal } from './refusal.js';

type HeaderValues = Record<string, string>;

export function json(status: number, body: object, headers: HeaderValues = {}): Response {
  return new Response(JSON.stringify(body), {
    status,
    headers: { 'content-type': 'application/json', ...headers },
  });
}

export function errorJson({ status, message, errors, headers }: Refusal, cors: HeaderValues): Response {
  return json(status, { ok: false, error: message, errors }, { ...cors, ...headers });
}

export function errorPage(
  refusal: Refusal,
  entries: readonly Entry[],
  type: MessageType | undefined,
  cors: HeaderValues,
): Promise<Response> {
  const labelOf = (name: string) =>
    type?.fields.find((field) => keyOf(field.name) === keyOf(name))?.label ?? name;
  const problems = refusal.errors.map(
    ({ field, message }) => html`<li>${field ? `${labelOf(field)} ${message}.` : message}</li>`,
  );
  const typed = toExtra(entries.filter(([name]) => !isControl(name))).map(
    ({ name, value }) => html`<dt>${labelOf(name)}</dt><dd>${value}</dd>`,
  );
  const content = html`<ul>${problems}</ul>
<p>Use your browser's Back button to return to the form.</p>
${typed.length ? html`<h2>What you wrote</h2><dl>${typed}</dl>` : ''}`;
  return page(refusal.status, 'Your message was not sent', content, { ...cors, ...refusal.headers });
}

/** A script that posts a plain form follows the redirect here, and may be on any site. */
export function thanksPage(): Promise<Response> {
  const content = html`<p>Your message has been sent. You can go back, or close this page.</p>`;
  return page(200, 'Thank you', content, { 'access-control-allow-origin': '*' });
}
