// Which forms of a page are Hookpost's, and whether each would be taken.
import { type Config, needsRelay, openTypes } from '../../../config/config.js';
import type { MessageType } from '../../../messages/type.js';
import { nearestForm } from '../../../operations/status/refusals.js';
import { distance, excerpt } from '../../../support/text/text.js';
import type { Form } from '../../project/markup.js';
import { originFault, resolve, siteOf, tidyAddress, whyNotTheRelay } from './address.js';
import { captchaFaults } from './captcha.js';
import { type Fault, fault, type Page, quoted, warning } from './fault.js';
import { inputFaults, kindOf } from './inputs.js';
import { relayOfScript } from './script.js';

export interface OwnForm {
  form: Form;
  /** The type that `data-hookpost` names, so that the script sends the form. */
  byScript?: string;
  /** Where it posts without the script, if that is meant to be the relay. */
  action?: { address: string; relay?: string; type?: string };
}

/** Other form services have `/f/` in their addresses too. */
export function ownForms(config: Config, page: Page): OwnForm[] {
  const { url } = config.relay;
  const isSiteItself = url === siteOf(config, page).origin;
  return page.markup.forms.flatMap((form) => {
    const byScript = form.attributes['data-hookpost'];
    const written = settingOf(form, 'action');
    const target = written && !written.startsWith('#') ? resolve(config, page, written) : undefined;
    const address = target ? tidyAddress(target) : '';
    const [, relay, type] = /^(.*?)(?:\/p\/[^/]+)?\/f\/([^/]+)$/.exec(address) ?? [];
    const isAtRelay = url && `${address}/`.startsWith(`${url}/`) && (type || !isSiteItself);
    const isOwn = byScript !== undefined || isAtRelay || config.types.has(type?.toLowerCase() ?? '');
    return isOwn ? { form, byScript, action: target && { address, relay, type } } : [];
  });
}

/** The first Send button's own `formaction`, `formmethod` or `formenctype` wins. */
function settingOf({ attributes, parts }: Form, name: 'action' | 'method' | 'enctype'): string {
  const button = parts.find((part) => /^(submit|image)$/.test(kindOf(part) ?? ''));
  return (button?.attributes[`form${name}`] ?? attributes[name] ?? '').trim();
}

/** What is wrong with the page as a whole is said once. */
export function formFaults(config: Config, page: Page, forms: OwnForm[]): Fault[] {
  const faults: Fault[] = [];
  const ofOrigins = new Map<string, Fault>();
  for (const own of forms) {
    const { type, faults: ofType } = typeOf(config, own);
    faults.push(...ofType, ...actionFaults(config, page, own, type));
    faults.push(...encodingFaults(own), ...inputFaults(own.form, type));
    if (!type) continue;
    faults.push(...wayFaults(config, page, own, type), ...captchaFaults(config, page, own.form, type));
    const relay = relayOf(config, page, own, type);
    const ofOrigin = relay && originFault(config, page, own.form, type, relay);
    if (ofOrigin && !ofOrigins.has(ofOrigin.fix)) ofOrigins.set(ofOrigin.fix, ofOrigin);
  }
  return [...faults, ...ofOrigins.values()];
}

/** Undefined for a form that goes to Firestore. */
function relayOf(
  config: Config,
  page: Page,
  { action, byScript }: OwnForm,
  type: MessageType,
): string | undefined {
  if (action?.relay || byScript === undefined) return action?.relay;
  return relayOfScript(config, page) ?? (needsRelay(type) ? config.relay.url : undefined);
}

/** Some types can only be sent by the script, and some only to the relay. */
function wayFaults(config: Config, page: Page, own: OwnForm, type: MessageType): Fault[] {
  const { form, byScript } = own;
  if (byScript === undefined && (type.proof || type.senders === 'signed-in')) {
    const need = type.proof ? 'a proof of work' : 'a signed-in user';
    const finding = `has a plain form, and ${type.name} needs ${need}, which only the script sends.`;
    return [fault(form, finding, `Give it data-hookpost="${type.name}", and load Hookpost's script.`)];
  }
  const goesToFirestore = byScript !== undefined && page.markup.script && !relayOf(config, page, own, type);
  if (!goesToFirestore || !needsRelay(type)) return [];
  const finding = `sends ${type.name}, which only the relay takes.`;
  return [fault(form, finding, 'Set relay.url, and run `hookpost deploy`.')];
}

const MOST_SLIPS = 3;

/** After a slip in its name, the form is compared with the type that was plainly meant. */
function typeOf(
  config: Config,
  { form, byScript, action }: OwnForm,
): { type?: MessageType; faults: Fault[] } {
  const open = openTypes(config);
  const named = (name: string | undefined) => open.find((type) => type.name === name);
  const names = [...new Set([byScript, action?.type])].filter((name) => name !== undefined);
  const unknown = names.find((name) => !named(name));
  const type = names.map(named).find(Boolean);
  if (unknown === undefined) {
    const finding = `sends ${byScript} with the script, and ${action?.type} without it.`;
    return { type, faults: names.length > 1 ? [fault(form, finding, 'Name one type in both.')] : [] };
  }
  const shown = excerpt(unknown, 64);
  const nearest = type ?? named(nearestForm(config, unknown));
  const isSlip =
    nearest && distance(shown.toLowerCase(), nearest.name) <= Math.min(MOST_SLIPS, shown.length / 2);
  const isMeant = type || open.length === 1 || isSlip;
  const why = config.types.has(unknown) ? 'visitors may not send' : 'the settings do not have';
  const finding = `sends the type ${shown || '""'}, which ${why}.`;
  const fix = nearest ? `Name another, such as ${nearest.name}.` : 'Add a type for it to the settings.';
  return { type: isMeant ? nearest : undefined, faults: [fault(form, finding, fix)] };
}

function actionFaults(
  config: Config,
  page: Page,
  { form, action }: OwnForm,
  type: MessageType | undefined,
): Fault[] {
  if (!action) return [];
  const why = action.relay
    ? whyNotTheRelay(config, page, action.relay)
    : "that is no form's address at the relay";
  const right = `${config.relay.url ?? 'https://YOUR-RELAY'}/f/${type?.name ?? 'TYPE'}`;
  return why
    ? [fault(form, `posts to ${quoted(action.address)}, and ${why}.`, `Write action="${right}".`)]
    : [];
}

function encodingFaults({ form, action }: OwnForm): Fault[] {
  const faults: Fault[] = [];
  const [method, enctype] = [settingOf(form, 'method'), settingOf(form, 'enctype')].map((text) =>
    text.toLowerCase(),
  );
  if (action && method !== 'post') {
    const finding = 'has a form whose method is not post, so by itself it stores nothing.';
    faults.push(fault(form, finding, 'Give the form method="post", and its button no formmethod.'));
  }
  if (!action && !/^(post|dialog)$/i.test(form.attributes.method ?? '')) {
    const finding = 'has a form without method="post", which may put its text in the address.';
    faults.push(warning(form, finding, 'Give the form method="post".'));
  }
  const hasFile = form.parts.some((part) => kindOf(part) === 'file');
  if (action && hasFile && enctype !== 'multipart/form-data') {
    const finding = "has a file input, and without JavaScript sends only the file's name.";
    faults.push(fault(form, finding, 'Give the form enctype="multipart/form-data".'));
  }
  return faults;
}
