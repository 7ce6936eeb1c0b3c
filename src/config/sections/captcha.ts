// The captcha providers, and the settings under `relay.captcha`.

import * as z from 'zod';
import { flag, httpUrl, number, text } from '../../support/settings.js';
import type { Config } from '../config.js';
import { CAPTCHA_SECRET } from '../reading/variables.js';
import type { Resolving } from '../resolve.js';

export interface Provider {
  title: string;
  /** Where a token is checked. */
  url: string;
  /** The input that its widget fills in. */
  input: string;
  /** Its widget's script, the class that the script looks for, and the global that it defines. */
  script: string;
  className: string;
  global: string;
  /** What the widget loads from, for a content security policy. */
  sources: string;
  /** The provider's public key for trying its widget on any site. */
  testKey: string;
}

export const PROVIDERS = {
  turnstile: {
    title: 'Turnstile',
    url: 'https://challenges.cloudflare.com/turnstile/v0/siteverify',
    input: 'cf-turnstile-response',
    script: 'https://challenges.cloudflare.com/turnstile/v0/api.js',
    className: 'cf-turnstile',
    global: 'turnstile',
    sources: 'https://challenges.cloudflare.com',
    testKey: '1x00000000000000000000AA',
  },
  hcaptcha: {
    title: 'hCaptcha',
    url: 'https://api.hcaptcha.com/siteverify',
    input: 'h-captcha-response',
    script: 'https://js.hcaptcha.com/1/api.js',
    className: 'h-captcha',
    global: 'hcaptcha',
    sources: 'https://hcaptcha.com https://*.hcaptcha.com',
    testKey: '10000000-ffff-ffff-ffff-000000000001',
  },
  recaptcha: {
    title: 'reCAPTCHA',
    url: 'https://www.google.com/recaptcha/api/siteverify',
    input: 'g-recaptcha-response',
    script: 'https://www.google.com/recaptcha/api.js',
    className: 'g-recaptcha',
    global: 'grecaptcha',
    sources:
      'https://www.google.com/recaptcha/ https://www.gstatic.com/recaptcha/ https://recaptcha.google.com/recaptcha/',
    testKey: '6LeIxAcTAAAAAJcZVRqyHh71UMIEGNQ_MXjiZKhI',
  },
} satisfies Record<string, Provider>;

export interface Captcha {
  provider: keyof typeof PROVIDERS;
  /** Undefined where its variable is not set, since only the relay needs it. */
  secret?: string;
  unset: string[];
  url?: string;
  siteKey?: string;
  action?: string;
  invisible: boolean;
  minScore: number;
}

export const captcha = z.strictObject({
  provider: z.enum(Object.keys(PROVIDERS) as [Captcha['provider']]),
  secret: text.optional().describe("The provider's secret key. Write ${NAME}."),
  url: httpUrl.optional().describe("Where tokens are checked, in place of the provider's address."),
  siteKey: text.optional().describe('The public key. With it, the error page offers another try.'),
  action: text.optional().describe("The widget's data-action. A token for another action is refused."),
  invisible: flag.default(false).describe('The key shows no box to tick, as with reCAPTCHA v3.'),
  minScore: number
    .refine((score) => score >= 0 && score <= 1, 'must be from 0 to 1')
    .default(0.5)
    .describe('A lower reCAPTCHA v3 score is refused.'),
});

export function resolveCaptcha(
  given: z.output<typeof captcha> | undefined,
  types: Config['types'],
  { complain, unset: allUnset }: Resolving,
): Captcha | undefined {
  const unset = allUnset.get(CAPTCHA_SECRET) ?? [];
  if (given && !given.secret?.trim() && !unset.length)
    complain(['relay', 'captcha', 'secret'], "is needed: the provider's secret key, as in ${CAPTCHA_SECRET}");
  for (const { name, captcha } of types.values()) {
    if (captcha && !given)
      complain(['types', name, 'captcha'], 'needs relay.captcha, with a provider and its secret');
  }
  return given && { ...given, unset };
}
