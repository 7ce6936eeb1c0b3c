// All that the browser does for a type with a captcha or `relayOnly`. Without one, the script is built without it.
import { CAPTCHA_TOKEN } from '../../messages/forms/services.js';
import type { Entry } from '../../messages/values.js';
import type { SendError } from './error.js';
import type { ClientOptions } from './options.js';
import type { Deliver } from './sender.js';
import { toRelay } from './to-relay.js';

/** Firestore's rules are closed to such a type, so a page that writes there sends it to the relay. */
export function withRelayTypes(options: ClientOptions, usual: Deliver): Deliver {
  return (type, ...rest) => {
    const endpoint = options.typeSettings?.[type]?.endpoint;
    return (endpoint && !options.endpoint ? toRelay({ ...options, endpoint }) : usual)(type, ...rest);
  };
}

/** What makes two tries one message. A widget may renew its token between them. */
export function withoutToken(entries: Entry[], { typeSettings }: ClientOptions, type: string): Entry[] {
  return typeSettings?.[type]?.captcha ? entries.filter(([name]) => !CAPTCHA_TOKEN.test(name)) : entries;
}

interface Provider {
  reset(widget?: Element | string): void;
  /** Where reCAPTCHA's enterprise script has its methods. */
  enterprise?: Provider;
}

/** Has the form's widget get a new token, unless the try ended in an error that has not spent the last. */
export function renewToken(
  form: HTMLFormElement,
  { typeSettings }: ClientOptions,
  type: string,
  error?: SendError,
): void {
  if (error && !/CAPTCHA_(FAILED|LOW)/.test(error.errors?.[0]?.code ?? '')) return;
  const provider = (window as unknown as Record<string, Provider | undefined>)[
    typeSettings?.[type]?.captcha ?? ''
  ];
  // hCaptcha knows a widget by the id on its frame, and the others by its element. Given neither, they take the first.
  const id = form.querySelector<HTMLElement>('[data-hcaptcha-widget-id]')?.dataset.hcaptchaWidgetId;
  try {
    (provider?.enterprise ?? provider)?.reset(id ?? form.querySelector('[data-sitekey]') ?? undefined);
  } catch {
    // The page gets its tokens without a widget.
  }
}
