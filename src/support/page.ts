import { html, raw } from 'hono/html';

export type Html = ReturnType<typeof html>;

const STYLE = `
:root { color-scheme: light dark; font: 1rem/1.55 system-ui, sans-serif }
main { max-width: 36rem; margin: 12vh auto; padding: 0 1.25rem }
h1 { font-size: 1.6rem; line-height: 1.25 }
dt { font-weight: 600; margin-top: .75rem }
dd { margin: .2rem 0; padding: .5rem .75rem; border: 1px solid #8886; border-radius: 6px }
dd, li { white-space: pre-wrap; overflow-wrap: anywhere }`;

/** A small page that runs no script. Build `content` with hono's `html`, which escapes what it is given. */
export async function page(
  status: number,
  title: string,
  content: Html,
  headers: Record<string, string> = {},
): Promise<Response> {
  const markup = await html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${raw(STYLE)}</style>
<main><h1>${title}</h1>${content}</main>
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
