// Whether a form has the widget that its type asks for.

import type { Config } from '../../../config/config.js';
import { PROVIDERS } from '../../../config/sections/captcha.js';
import { CAPTCHA_TOKEN } from '../../../messages/forms/services.js';
import type { MessageType } from '../../../messages/type.js';
import type { Form } from '../../project/markup.js';
import { type Fault, fault, type Page } from './fault.js';

export function captchaFaults(
  { relay: { captcha } }: Config,
  page: Page,
  form: Form,
  type: MessageType,
): Fault[] {
  if (!type.captcha || !captcha) return [];
  const { title, className, script } = PROVIDERS[captcha.provider];
  const source = page.markup.scripts
    .map(({ attributes }) => attributes.src)
    .find((src) => src?.includes(captcha.provider));
  const widget = form.parts.find(({ attributes }) => attributes.class?.split(/\s+/).includes(className));
  if (!widget) {
    const isDrawnByScript =
      source?.includes('render=') ||
      form.parts.some(({ attributes }) => CAPTCHA_TOKEN.test(attributes.name ?? ''));
    const fix = `Put <div class="${className}" data-sitekey="${captcha.siteKey ?? 'YOUR-SITE-KEY'}"></div> in the form, and load ${script}`;
    return isDrawnByScript
      ? []
      : [fault(form, `has no captcha widget of ${title}, which ${type.name} requires.`, fix)];
  }
  if (!source)
    return [
      fault(
        widget,
        `has ${title}'s widget, and not its script.`,
        `Add <script src="${script}" async defer></script>`,
      ),
    ];
  if (!captcha.siteKey || widget.attributes['data-sitekey'] === captcha.siteKey) return [];
  return [
    fault(
      widget,
      'has a widget whose key is not relay.captcha.siteKey.',
      `Write data-sitekey="${captcha.siteKey}".`,
    ),
  ];
}
