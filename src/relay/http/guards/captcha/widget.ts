// The provider's widget, for another try on the error page.
import { createHash } from 'node:crypto';
import { html, raw } from 'hono/html';
import { type Captcha, PROVIDERS } from '../../../../config/captcha.js';
import type { Html } from '../../../../support/server/page.js';

/** An input named "submit" would hide the method. */
const CALLBACK = 'function hookpostSend() { HTMLFormElement.prototype.submit.call(document.forms[0]) }';

export interface Widget {
  /** With the Send button. */
  markup: Html;
  /** It lets the provider's script run, and no other. */
  policy: string;
}

/** `isScored` shows a reCAPTCHA v3 key, whatever the settings say. Undefined without a `siteKey`. */
export function widgetFor(
  { provider, siteKey, invisible }: Captcha,
  caption: string,
  isScored: boolean,
): Widget | undefined {
  if (!siteKey) return undefined;
  const { script, className, sources } = PROVIDERS[provider];
  // An invisible widget runs when its button is pressed. Turnstile's runs by itself.
  const isOnButton = (invisible || isScored) && provider !== 'turnstile';
  const controls = isOnButton
    ? html`<button type="submit" class="${className}" data-sitekey="${siteKey}" data-callback="hookpostSend">${caption}</button><script>${raw(CALLBACK)}</script>`
    : html`<div class="${className}" data-sitekey="${siteKey}"></div><button type="submit">${caption}</button>`;
  const callback = `'sha256-${createHash('sha256').update(CALLBACK).digest('base64')}'`;
  return {
    markup: html`${controls}<script src="${script}" async defer></script>`,
    policy: `default-src ${sources}; script-src ${sources} ${callback}; style-src ${sources} 'unsafe-inline'; base-uri 'none'`,
  };
}
