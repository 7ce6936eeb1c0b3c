import { html, raw } from 'hono/html';
import type { Html } from '../../support/server/page.js';
import { STYLE } from '../assets/style.js';
import { icon } from './icons.js';

const FAVICON = encodeURIComponent(
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="-2 -2 24 24"><rect x="-2" y="-2" width="24" height="24" rx="6" fill="#4f46e5"/><path d="M3 5h14v10H3zM3 5.5l7 5.5 7-5.5" fill="none" stroke="#fff" stroke-width="1.8" stroke-linejoin="round"/></svg>',
);

export const BRAND = html`<span class="logo">${icon('mail')}</span>Hookpost`;

export function htmlDocument(title: string, body: Html, script?: string): Html {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Hookpost</title>
<link rel="icon" href="data:image/svg+xml,${FAVICON}">
<style>${raw(STYLE)}</style>
${script && html`<script src="${script}" defer></script>`}
</head>
<body>${body}</body>
</html>`;
}

/** One card in the middle of the window, without the views or the banner of problems. */
export function soloPage(title: string, content: Html, script?: string): Html {
  const body = html`<main class="solo"><p class="brand">${BRAND}</p><div class="card"><h1>${title}</h1>${content}</div></main>`;
  return htmlDocument(title, body, script);
}
