// The pages on the way in.
import { html } from 'hono/html';
import { inboxLink } from '../../access/inbox-links.js';
import { mailsLinks } from '../../access/link-requests.js';
import type { Config } from '../../config/config.js';
import type { Html } from '../../support/server/page.js';
import { soloPage } from './document.js';
import { textToCopy } from './parts.js';

const HOW_TO_GET_A_LINK = html`<dl class="ways">
<dt>On your own machine</dt><dd><code>npx hookpost inbox</code></dd>
<dt>For a server</dt><dd><code>npx hookpost inbox --url https://YOUR-RELAY</code></dd>
<dt>In Slack, as an operator</dt><dd><code>/hookpost inbox</code></dd>
</dl>`;

/** Its addresses are relative, since the server does not know yet what path a proxy has put before it. */
export function signInPage(token: string, next: string): Html {
  const content = html`<p>This link works once. This browser then stays signed in for 30 days.</p>
<form method="post" action="sign-in">
<input type="hidden" name="token" value="${token}"><input type="hidden" name="zone" id="own-zone">${nextField(next)}
<button class="button primary wide">Sign in</button>
</form>`;
  return soloPage('Open your inbox', content, 'script.js');
}

/** `next` is the page that the reader came for. */
export function signedOutPage(config: Config, next: string, unsent?: string): Html {
  const content = html`${textToCopy(unsent)}<p>The inbox has no password. Ask for a sign-in link:</p>${waysIn(config, next)}`;
  return soloPage('You are signed out', content);
}

export function linkSpentPage(config: Config, next: string): Html {
  const content = html`<p>A sign-in link works once, and for ten minutes. Ask for a new one:</p>${waysIn(config, next)}`;
  return soloPage('This link has expired', content);
}

/** The same for any address. */
export function askedPage(config: Config, next: string): Html {
  const content = html`<p>If that address may sign in, a link is on its way. It works for ten minutes.</p>
<p>If none comes, look among your spam, or ask again in a minute. After several unused links, the wait grows to hours. Whoever runs this inbox can then give you one.</p>
<details><summary>Ask again</summary>${addressForm(config, next)}</details>`;
  return soloPage('Check your mail', content);
}

function waysIn(config: Config, next: string): Html {
  if (!mailsLinks(config)) return HOW_TO_GET_A_LINK;
  return html`${addressForm(config, next)}<details><summary>If you run this inbox</summary>${HOW_TO_GET_A_LINK}</details>`;
}

function addressForm(config: Config, next: string): Html {
  const { pathname } = new URL(inboxLink(config, '/sign-in') ?? '');
  return html`<form class="writing" method="post" action="${pathname}">${nextField(next)}
<label for="email">Your email address</label>
<input type="email" id="email" name="email" autocomplete="email" required>
<button class="button primary wide">Send me a link</button>
</form>`;
}

function nextField(next: string): Html {
  return html`<input type="hidden" name="next" value="${next}">`;
}
