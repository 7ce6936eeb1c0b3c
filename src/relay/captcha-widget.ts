// A captcha provider's widget, for the form that `init` and `dev` make and for the relay's error page.
import { html, raw } from 'hono/html';
import { type Captcha, PROVIDERS } from '../config/sections/captcha.js';
import { policyHash } from '../support/hash.js';
import type { Html } from '../support/server/page.js';

/** An input named "requestSubmit" would hide the method. */
const CALLBACK =
  "function hookpostSend() { HTMLFormElement.prototype.requestSubmit.call(document.querySelector('[data-callback=hookpostSend]').form) }";

export interface Widget {
  /** What stands before the form's Send button. */
  box?: Html;
  /** The attributes of that button. */
  onButton?: Html;
  /** Once in a page. */
  scripts: Html;
  /** It lets those scripts run, and no other. */
  policy: string;
}

export function widgetFor({ provider, invisible, action }: Captcha, siteKey: string): Widget {
  const { script, className, sources } = PROVIDERS[provider];
  const attributes = html` class="${className}" data-sitekey="${siteKey}"${action && html` data-action="${action}"`}`;
  const scripts = html`<script src="${script}" async defer></script>`;
  const policy = `default-src ${sources}; script-src ${sources} '${policyHash(CALLBACK)}'; style-src ${sources} 'unsafe-inline'; base-uri 'none'`;
  // An invisible widget runs when its button is pressed. Turnstile's runs by itself.
  if (!invisible || provider === 'turnstile') return { box: html`<div${attributes}></div>`, scripts, policy };
  return {
    onButton: html`${attributes} data-callback="hookpostSend"`,
    scripts: html`<script>${raw(CALLBACK)}</script>${scripts}`,
    policy,
  };
}
