// What the inputs mean that forms carry over from other form services, captchas and web frameworks. Only
// undeclared inputs are looked up here, so a declared field always wins.
import { isEmpty, isNo, keyOf, wordOf } from '../values.js';

/** `machinery` is a key, a switch, a token or a button's caption. None of it is ever obeyed. A `note` is the relay's own. */
export type Role = 'honeypot' | 'redirect' | 'subject' | 'replyTo' | 'note' | 'machinery';

/** A type's own additions to the table. */
export interface OwnInputs {
  honeypot: readonly string[];
  hide: readonly string[];
}

export const REPLY_TO = /^(_?reply[-_]?to|your-email)$/;

export const CAPTCHA_TOKEN = /(captcha|turnstile)[-_]?(response|token)/i;

/** As a reply address: "use the input named email". */
export const NAMES_EMAIL_INPUT = /^(@|\W?email\W?)$/i;

/** A name that a visitor's own words could have too counts only with a value of the given shape. */
const INPUTS: [role: Role, name: RegExp, value?: RegExp][] = [
  ['honeypot', /^(_gotcha|botcheck|_honey|bot-field|_?honeypot|b_[\da-f]{20,}_[\da-f]+)$/],
  ['redirect', /^_(next|redirect)$/],
  [
    'redirect',
    /^redirect_?(to|url)?$/,
    /^((https?:|[\w-]*\.[\w.:-]*)?[/#]\S*|\S+\.(html?|php)|true|false)$/i,
  ],
  ['subject', /^(_|your-|_email\.)?subject$/],
  ['machinery', REPLY_TO, NAMES_EMAIL_INPUT],
  ['replyTo', REPLY_TO],
  ['note', /^_(encoding|unsent)$/],
  // Switches of Formspree, FormSubmit, Contact Form 7, Formspark, Web3Forms and Netlify.
  [
    'machinery',
    /^(_(b?cc|bytes|language|format|captcha|template|autoresponse|blacklist|webhook|url|origin|append|error|wpcf7.*|(feedback|email)[.[].+)|ccemail|form-name)$/,
  ],
  ['machinery', /^_(feedback|email)$/, /^\{/],
  ['machinery', /^_proof$/],
  ['machinery', CAPTCHA_TOKEN, /^\S+(, \S+)*$/],
  // Keys, and what frameworks add.
  [
    'machinery',
    /(^|\[)(a(ccess|pi)_?key|utf8|form_key|_(charset_|token|method|wp\w+|_(viewstate|event)\w*))\]?$|(authenticity_|verification)token|[cx]srf/,
    /^\S+(, \S+)*$/,
  ],
  // A submit button.
  [
    'machinery',
    /(^|[[$])((btn|button|contact|form)[-_]?)?submit([-_]?(btn|button|form)|\.[xy])?\]?$/,
    /^.{1,40}$/,
  ],
  [
    'machinery',
    /^(commit|action|op|enviar|envoyer|invia)$|btn|button|send|submit/,
    /^(submit|(ab|nachricht )?send(en)?|enviar|envoyer|invia|отправить|送信)( me[ns]\S+| form| now)?$/i,
  ],
];

export function roleOf(own: OwnInputs | undefined, name: string, value: unknown): Role | undefined {
  const key = keyOf(name);
  if (isListed(name, own?.honeypot)) return 'honeypot';
  const role = INPUTS.find(([, names, shape]) => names.test(key) && hasShape(wordOf(value), shape))?.[0];
  return isListed(name, own?.hide) && isForReaders(role) ? 'machinery' : role;
}

export function isListed(name: string, names: readonly string[] = []): boolean {
  return names.some((other) => keyOf(other) === keyOf(name));
}

/** The table for the script of a strict type: patterns for the names and values that have a role. */
export function patternsOf({ honeypot, hide }: OwnInputs): string[][] {
  const own = [...honeypot, ...hide]
    .sort()
    .map((name) => `^${keyOf(name).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}$`);
  const anyValue = [...INPUTS.flatMap(([, names, shape]) => (shape ? [] : names.source)), ...own];
  const shaped = INPUTS.flatMap(([, names, shape]) => (shape ? [[names.source, shape.source]] : []));
  return [[anyValue.join('|')], ...shaped];
}

/** An input that a form has twice is stored with its values joined. */
function hasShape(text: string, shape: RegExp | undefined): boolean {
  if (!shape || !text) return true;
  const [only = '', ...others] = new Set(text.split(', '));
  return shape.test(others.length ? text : only);
}

export function isForReaders(role: Role | undefined): boolean {
  return !role || role === 'subject' || role === 'replyTo' || role === 'note';
}

/** Scripts send an unticked honeypot box as `false`. */
export function isFilledIn(honeypot: unknown): boolean {
  return !isEmpty(honeypot) && !isNo(honeypot);
}
