import { html, raw } from 'hono/html';

export type Html = ReturnType<typeof html>;

const STYLE = `
:root { color-scheme: light dark; font: 1rem/1.55 system-ui, sans-serif; background: Canvas; color: CanvasText }
main { max-width: 36rem; margin: 12vh auto; padding: 0 1.25rem }
h1 { font-size: 1.6rem; line-height: 1.25 }
a { color: #4338ca; font-weight: 600 }
h1, p, li { overflow-wrap: anywhere }
@media (max-width: 40rem) { main { margin-block: 2rem } }
@media (prefers-color-scheme: dark) { a { color: #a5b4fc } }`;

interface PageOptions {
  headers?: Record<string, string>;
  lang?: string;
  /** More CSS. It is not escaped. */
  style?: string;
}

/** A small page that runs no script. Build `content` with hono's `html`, which escapes what it is given. */
export async function page(
  status: number,
  title: string,
  content: Html,
  { headers, lang = 'en', style = '' }: PageOptions = {},
): Promise<Response> {
  const markup = await html`<!doctype html>
<html lang="${lang}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${raw(STYLE + style)}</style>
<main dir="auto"><h1>${title}</h1>${content}</main>
</html>`;
  return new Response(String(markup), {
    status,
    headers: {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'",
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'no-referrer',
      'cache-control': 'no-store',
      ...headers,
    },
  });
}
