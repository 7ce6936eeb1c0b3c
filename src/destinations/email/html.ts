// A mail's HTML part. Mail programs drop style sheets, so each style is inline. hono's `html` escapes every value.
import { html } from 'hono/html';
import type { Card } from '../../messages/cards/card.js';
import type { Html } from '../../support/server/page.js';
import { footerOf } from '../layout.js';
import { withLinks } from '../links.js';

const FONT = '-apple-system, BlinkMacSystemFont, Segoe UI, Roboto, Helvetica, Arial, sans-serif';
const SMALL = 'font-size:13px;color:#5b5d70';

export function documentOf(subject: string, content: Html): string {
  return String(html`<!doctype html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${subject}</title>
</head>
<body style="margin:0;padding:0">${content}</body>
</html>`);
}

export function cardsAsHtml(cards: readonly Card[]): Html {
  return framed(cards.map(cardAsHtml));
}

export function textAsHtml(text: string): Html {
  return framed([html`<div dir="auto" style="white-space:pre-wrap">${linked(text.trim())}</div>`]);
}

/** Outlook keeps padding and width only on tables. */
function framed(boxes: Html[]): Html {
  const box = (content: Html) => html`
<table role="presentation" width="100%" cellpadding="0" cellspacing="0" style="max-width:640px;margin:0 auto 16px;table-layout:fixed;border:1px solid #dedee8;border-radius:10px;background:#ffffff">
<tr><td style="padding:24px;font-family:${FONT};font-size:16px;line-height:1.5;color:#1d1c2b;overflow-wrap:break-word;word-wrap:break-word">
${content}
</td></tr>
</table>`;
  return html`<div style="padding:24px 12px 8px;background:#f4f4f9">${boxes.map(box)}</div>`;
}

function cardAsHtml(card: Card): Html {
  const rows = card.rows.map(
    ({ label, value }) => html`
<div dir="auto" style="margin-top:16px;font-weight:600;${SMALL}">${label}</div>
<div dir="auto" style="white-space:pre-wrap">${linked(value)}</div>`,
  );
  return html`<h1 dir="auto" style="margin:0;font-size:20px;line-height:1.3">${card.title}</h1>${rows}
<div style="margin-top:24px;padding-top:12px;border-top:1px solid #e8e8f0;${SMALL}">${footerOf(card)}</div>`;
}

function linked(text: string): Html[] {
  return withLinks(text).map((run) =>
    run.link ? html`<a href="${run.link}" style="color:#4338ca">${run.text}</a>` : withBreaks(run.text),
  );
}

/** Outlook ignores `white-space`. */
function withBreaks(text: string): Html {
  return html`${text.split(/\r\n?|\n/).map((line, index) => (index ? html`<br>${line}` : line))}`;
}
