// The pages on the way in, and those that say why not.
import { html } from 'hono/html';
import type { Html } from '../../support/server/page.js';
import type { Reader } from '../context.js';
import { soloPage } from './document.js';
import { advice } from './parts.js';

const HOW_TO_GET_A_LINK = html`<dl class="ways">
<dt>On your own machine</dt><dd><code>npx hookpost inbox</code></dd>
<dt>For a server</dt><dd><code>npx hookpost inbox --url https://YOUR-RELAY</code></dd>
<dt>In Slack, as an operator</dt><dd><code>/hookpost inbox</code></dd>
</dl>`;

/** Its addresses are relative, since the server does not know yet what path a proxy has put before it. */
export function signInPage(token: string): Html {
  const content = html`<p>This link works once. This browser then stays signed in for 30 days.</p>
<form method="post" action="sign-in">
<input type="hidden" name="token" value="${token}"><input type="hidden" name="zone" id="own-zone">
<button class="button primary wide">Sign in</button>
</form>`;
  return soloPage('Open your inbox', content, 'script.js');
}

export function signedOutPage(): Html {
  return soloPage(
    'You are signed out',
    html`<p>The inbox has no password. Ask for a sign-in link:</p>${HOW_TO_GET_A_LINK}`,
  );
}

export function linkSpentPage(): Html {
  const content = html`<p>A sign-in link works once, and for ten minutes. Ask for a new one:</p>${HOW_TO_GET_A_LINK}`;
  return soloPage('This link has expired', content);
}

export function forgedPage(): Html {
  const content = html`<p>The form did not come from this inbox, or is from an earlier sign-in. Go back, reload the page and try again.</p>`;
  return soloPage('Nothing was changed', content);
}

export function problemPage(title: string, cause: string, reader: Reader | undefined): Html {
  const back = reader && html`<a class="button wide" href="${reader.base}">Back to the inbox</a>`;
  return soloPage(title, html`<p>${advice(cause)}</p>${back}`);
}
