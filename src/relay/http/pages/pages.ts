// The pages that a visitor sees after sending a plain form. They run no script, but for a captcha's widget.
import { html } from 'hono/html';
import { type Config, relayFor } from '../../../config/config.js';
import { labelFor } from '../../../messages/cards/label.js';
import { type FieldError, fieldNamed } from '../../../messages/fields.js';
import { cleanName } from '../../../messages/files/name.js';
import type { Upload } from '../../../messages/files/uploads.js';
import { localeOf } from '../../../messages/forms/placeholders.js';
import type { MessageType } from '../../../messages/type.js';
import { type Entry, keyOf } from '../../../messages/values.js';
import { type Html, page } from '../../../support/server/page.js';
import type { HeaderValues } from '../../../support/server/replies.js';
import { type Widget, widgetFor } from '../../captcha-widget.js';
import { DARK_FORM_STYLE, encodingFor, FORM_STYLE, type InputView, inputMarkup } from '../../form-markup.js';
import { takeToken } from '../guards/captcha/token.js';
import type { Refusal } from '../refusal.js';
import { formPageOf, handOn, namedPage, siteOf } from './next.js';
import { typedInputs } from './typed-inputs.js';
import { ownStatus, ownWords, say, statusOf } from './wording.js';

export function thanksPage(request: Request, config: Config): Promise<Response> {
  const type = config.types.get(new URL(request.url).searchParams.get('type') ?? '');
  // A form with origins of its own names its type, so the other forms' sites are of no concern here.
  const site = siteOf(request, type ? relayFor(config, type) : config.relay);
  const link = linkTo(site && `${site}/`, type);
  // A script that posts a plain form follows the redirect here, and may be on any site.
  const headers = { 'access-control-allow-origin': '*' };
  return page(200, say(type, 'success'), html`${link}`, { headers, lang: say(type, 'lang') });
}

export interface Refused {
  request: Request;
  refusal: Refusal;
  type: MessageType | undefined;
  entries: readonly Entry[];
  uploads?: readonly Upload[];
  /** The rest of the form was not read, so what is shown must not be sent in its place. */
  isPartial?: boolean;
  cors?: HeaderValues;
}

/** The visitor's form again, filled in. It has a Send button unless sending it again cannot help. */
export function errorPage(
  { request, refusal, type, entries, uploads = [], isPartial, cors }: Refused,
  config: Config,
): Promise<Response> {
  const relay = relayFor(config, type);
  const { errors } = refusal;
  const captcha = captchaOf(relay, type, refusal, entries);
  const mayHelp = !isPartial && mayPassNextTime(refusal, type);
  const maySend = mayHelp && (!captcha || captcha.widget !== undefined);
  const { visible, hidden } = typedInputs(type, captcha?.rest ?? entries, {
    faulty: errors.flatMap(({ field }) => field ?? []),
    showsAll: !maySend || errors.some(({ code }) => code === 'TOO_LARGE' || code === 'TOO_MANY_FIELDS'),
  });
  const unplaced = placeErrors(errors, visible, type);
  const { title, lines } = summaryOf(refusal, unplaced, type);
  askForFilesAgain(visible, uploads, errors, type);
  const canResend = maySend && visible.length > 0;
  const widget = canResend ? captcha?.widget : undefined;
  if (!canResend) lines.push(say(type, 'goBack'));
  const back = captcha && !canResend ? linkTo(formPageOf(request, relay), type) : '';

  const carried = carriedOver(hidden, namedPage(request, relay, type, entries));
  const form = html`<form method="post" action="${handOn(request, relay) || '?'}"${encodingFor(visible)} novalidate>
${visible.map((input) => html`${inputMarkup(input)}\n`)}${canResend ? sendPart(carried, visible, type, widget) : ''}</form>`;
  const content = html`${lines.map((line) => html`<p>${line}</p>`)}${back}${visible.length ? form : ''}`;
  return page(refusal.status, title, content, {
    headers: {
      ...cors,
      ...refusal.headers,
      ...(widget && { 'content-security-policy': widget.policy }),
      // Back leads to this page only if the browser may keep it.
      'cache-control': 'private, no-cache',
    },
    lang: say(type, 'lang'),
    style: FORM_STYLE + DARK_FORM_STYLE,
  });
}

/** A form that came as a GET is sent properly from the error page. */
function mayPassNextTime(refusal: Refusal, type: MessageType | undefined): boolean {
  if (refusal.status === 405) return true;
  const status = statusOf(refusal, type);
  return status !== 'refused' && status !== 'signIn';
}

/** The error page is UTF-8 and has another address, so the form's `_charset_` and relative `_next` do not apply. */
function carriedOver(hidden: Entry[], next: string | undefined): Entry[] {
  const kept = hidden.filter(([name]) => !['_charset_', '_next'].includes(keyOf(name)));
  return next ? [['_next', next], ...kept] : kept;
}

/** Undefined unless sending the form again takes a new token. One that is not spent goes along as a hidden input. */
function captchaOf(
  { captcha }: Config['relay'],
  type: MessageType | undefined,
  { errors }: Refusal,
  entries: readonly Entry[],
) {
  if (!captcha || !type?.captcha) return undefined;
  const { token, rest } = takeToken(captcha, type, entries);
  const code = errors[0]?.code ?? '';
  if (token && !code.startsWith('CAPTCHA_')) return undefined;
  // A score shows a reCAPTCHA v3 key, whatever the settings say.
  const invisible = captcha.invisible || code === 'CAPTCHA_LOW_SCORE';
  return {
    rest,
    widget: captcha.siteKey ? widgetFor({ ...captcha, invisible }, captcha.siteKey) : undefined,
  };
}

function linkTo(address: string | undefined, type: MessageType | undefined): Html | undefined {
  return address
    ? html`<p><a href="${address}">${say(type, 'back', { site: new URL(address).host })}</a></p>`
    : undefined;
}

function sendPart(
  carried: Entry[],
  visible: InputView[],
  type: MessageType | undefined,
  widget: Widget | undefined,
): Html {
  const hidden = carried.map(
    ([name, value]) => html`<input type="hidden" name="${name}" value="${value}">\n`,
  );
  const note =
    visible.some(({ required }) => required) &&
    html`<small aria-hidden="true">${say(type, 'requiredNote')}</small>`;
  return html`${hidden}${note}${widget?.box}<button type="submit"${widget?.onButton}>${say(type, 'send')}</button>${widget?.scripts}`;
}

/** Gives each input its error, and returns those that have no input. */
function placeErrors(errors: FieldError[], inputs: InputView[], type: MessageType | undefined): FieldError[] {
  const unplaced: FieldError[] = [];
  for (const [index, error] of errors.entries()) {
    const key = error.field === undefined ? undefined : keyOf(error.field);
    const input = inputs.find((each) => keyOf(each.name) === key && !each.error);
    // A box's label is a sentence of its own.
    const subject = input?.control.as === 'box' ? 'This field' : input?.label;
    const text = ownWords(error, type) ?? `${subject} ${error.message}.`;
    if (input) input.error = { id: `error-${index}`, text, isFirst: false };
    else unplaced.push(error);
  }
  const first = inputs.find(({ error }) => error)?.error;
  if (first) first.isFirst = true;
  return unplaced;
}

/** No page can fill in a file input, so the visitor is told which of their files were in order. */
function askForFilesAgain(
  inputs: InputView[],
  uploads: readonly Upload[],
  errors: FieldError[],
  type: MessageType | undefined,
): void {
  for (const [index, input] of inputs.entries()) {
    const refused = errors.filter(({ field }) => field === input.name).map(({ file }) => file);
    const sent = uploads.filter(({ field }) => field?.name === input.name).map(({ name }) => cleanName(name));
    const names = sent.filter((name) => !refused.includes(name)).map((name) => `“${name}”`);
    const file = names.length && new Intl.ListFormat(localeOf(say(type, 'lang'))).format(names);
    if (file) input.note = { id: `note-${index}`, text: say(type, 'attachAgain', { file }) };
  }
}

function summaryOf(refusal: Refusal, unplaced: FieldError[], type: MessageType | undefined) {
  const status = statusOf(refusal, type);
  const own = ownStatus(refusal, type);
  const builtIn = say(undefined, status, { seconds: refusal.headers['retry-after'] });
  const lead = refusal.status === 405 ? say(type, 'confirm') : (own ?? builtIn);
  // The cause of a mistake in the setup is shown for its owner, who has yet to choose words.
  const showsCauses = status === 'invalid' || (status === 'refused' && !own && !type?.words.confirm);
  const causes = showsCauses ? unplaced.map((error) => sentenceOf(error, type)) : [];
  // Where the owner has words for the lead and none for the title, the page stays in one language.
  if (own && !type?.words.notSent) return { title: lead, lines: causes };
  return { title: say(type, 'notSent'), lines: [lead, ...causes] };
}

function sentenceOf(error: FieldError, type: MessageType | undefined): string {
  const own = ownWords(error, type);
  if (error.field === undefined) return own ?? error.message;
  const label = fieldNamed(type?.fields ?? [], error.field)?.label ?? labelFor(error.field);
  return own ? `${label}: ${own}` : `${label} ${error.message}.`;
}
