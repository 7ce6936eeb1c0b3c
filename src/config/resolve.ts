// Checks how the settings refer to each other, and fills in what follows from other settings.

import { labelFor } from '../messages/cards/label.js';
import { type Field, fileFields } from '../messages/fields.js';
import type { Words } from '../messages/forms/words.js';
import type { Keep, MessageType } from '../messages/type.js';
import { keyOf } from '../messages/values.js';
import { nearest } from '../support/text/text.js';
import { type Config, type Destination, sharedCollection } from './config.js';
import type { Path } from './reading/problems.js';
import { CAPTCHA_SECRET } from './reading/variables.js';
import type { CheckedSettings } from './schema.js';
import type { Captcha } from './sections/captcha.js';
import { resolveDestination } from './sections/destinations.js';
import { resolveInbox } from './sections/inbox.js';
import { resolveKeep } from './sections/keep.js';
import { resolveRoute } from './sections/routes.js';
import { checkSource, resolveSource } from './sections/source.js';
import { checkTemplates } from './sections/templates.js';

export interface Resolving {
  /** A function spares working out a message that will not be shown. */
  complain(path: Path, message: string | (() => string)): void;
  warn(path: Path, message: string): void;
  keysOf(path: Path): string[];
  /** What the settings at and below a path have from the environment. */
  variablesAt(path: Path): string[];
  env: Config['env'];
  unset: ReadonlyMap<string, string[]>;
  builtInTypes: boolean;
}

export function resolveSettings(
  settings: CheckedSettings,
  context: Resolving,
): Omit<Config, 'file' | 'env' | 'warnings'> {
  const { queue, relay, files, spam, postman, slackApp } = settings;
  const { complain } = context;
  const destinations = new Map<string, Destination>();
  for (const [name, given] of Object.entries(settings.destinations ?? {})) {
    const complainOf = (key: string, message: string) => complain(['destinations', name, key], message);
    const unset = context.unset.get(name) ?? [];
    const variablesIn = (key: string) => context.variablesAt(['destinations', name, key]);
    const surroundings = { relayUrl: relay.url, google: context.env, variablesIn };
    destinations.set(name, resolveDestination(name, given, unset, surroundings, complainOf));
  }
  const names = [...destinations.keys()];
  const types = new Map<string, MessageType>();
  for (const [name, given] of Object.entries(settings.types ?? {})) {
    types.set(name, resolveType(name, given, resolveKeep(given.keep, settings.keep), names, context));
  }

  checkTemplates({ destinations, types }, context);
  checkConfirmations(destinations, types, postman.alertTo, context);
  if (!destinations.size) complain(['destinations'], 'must have at least one destination');
  if (!types.size) complain(['types'], 'must have at least one type');
  if (context.builtInTypes && names.length > 1 && !names.includes('slack')) {
    complain(['types'], 'is needed when there are several destinations, to say where each type goes');
  }
  if (postman.lease <= postman.timeout) complain(['postman', 'lease'], 'must be longer than postman.timeout');
  if (postman.alertTo !== undefined) checkReference(['postman', 'alertTo'], postman.alertTo, names, context);
  if ([queue.collection, sharedCollection(settings)].includes(queue.sendersCollection)) {
    complain(['queue', 'sendersCollection'], 'must be a collection of its own');
  }
  if (!relay.url) checkNeedsRelay(types, context);
  const captcha = resolveCaptcha(relay.captcha, types, context);
  const limit = { maxBody: relay.maxBody ?? 256 * 1024, fitsBodyToFields: relay.maxBody === undefined };
  const { builtInTypes } = context;
  return {
    destinations,
    types,
    builtInTypes,
    queue,
    relay: { ...relay, ...limit, captcha },
    files,
    spam,
    inbox: resolveInbox(settings.inbox, { destinations, types, relayUrl: relay.url }, context),
    postman,
    slackApp,
  };
}

const FILES_NEED_A_RELAY =
  'takes files, and so needs relay.url: the address of `hookpost serve`, which takes them and serves the links to them. With no back end there is nowhere to upload to';

function checkNeedsRelay(types: Config['types'], { complain }: Resolving): void {
  for (const { name, fields, relayOnly } of types.values()) {
    for (const field of fileFields(fields))
      complain(['types', name, 'fields', field.name], FILES_NEED_A_RELAY);
    if (relayOnly) complain(['types', name, 'relayOnly'], 'needs relay.url, for the script to send it there');
  }
}

function resolveCaptcha(
  given: CheckedSettings['relay']['captcha'],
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

/** A confirmation reaches only the visitor, so it can stand in for no destination that the owner reads. */
function checkConfirmations(
  destinations: Config['destinations'],
  types: Config['types'],
  alertTo: string | undefined,
  { complain }: Resolving,
): void {
  const confirms = (name: string) => destinations.get(name)?.confirm !== undefined;
  function check(path: Path, to: string[]): void {
    if (to.length && to.every(confirms))
      complain(
        [...path, 'to'],
        'has only a confirmation, so nobody would get the message. Add a destination that you read',
      );
  }
  for (const { name, to, routes } of types.values()) {
    check(['types', name], to);
    for (const [index, route] of routes.entries()) check(['types', name, 'routes', index], route.to);
  }
  if (alertTo && confirms(alertTo))
    complain(['postman', 'alertTo'], 'names a confirmation, which writes only to visitors');
}

type GivenType = NonNullable<CheckedSettings['types']>[string];

function resolveType(
  name: string,
  given: GivenType,
  keep: Keep,
  destinations: string[],
  context: Resolving,
): MessageType {
  const { subject, strict, raw, honeypot, hide, proof, captcha, relayOnly, origins, next, token } = given;
  const source = given.source && resolveSource(['types', name, 'source'], given.source, context);
  const senders = given.senders ?? (raw || source ? 'server' : 'anyone');
  const to = [...new Set(given.to ?? impliedDestinations(destinations, context))];
  const fields = resolveFields(['types', name, 'fields'], given.fields, context);

  const routes = given.routes.map((route, index) => {
    const path = ['types', name, 'routes', index];
    checkDestinations([...path, 'to'], route.to, destinations, context);
    return resolveRoute(route, index, fields, (inner, message) =>
      context.complain([...path, ...inner], message),
    );
  });

  checkDestinations(['types', name, 'to'], to, destinations, context);
  const title = given.title ?? `New ${name} ${source ? 'event' : 'message'}`;
  const words = resolveWords(given.words);
  const type = {
    name,
    title,
    subject,
    to,
    routes,
    senders,
    strict,
    raw,
    fields,
    honeypot,
    hide,
    proof,
    captcha,
    relayOnly,
    origins,
    next,
    words,
    keep,
    quietAfter: given.quietAfter,
    token,
    source,
  };
  checkCombination(type, context);
  checkSource(type, context);
  return type;
}

/** Where a type goes that names no `to`. */
function impliedDestinations(destinations: string[], { builtInTypes }: Resolving): string[] {
  if (destinations.length === 1) return destinations;
  return builtInTypes ? ['slack'] : [];
}

function checkCombination(
  { name, raw, senders, fields, proof, captcha, token }: MessageType,
  context: Resolving,
): void {
  const complain = (key: string, message: string) => context.complain(['types', name, key], message);
  if (raw && senders !== 'server')
    complain('senders', 'must be server: a raw Slack body can ping and link anything');
  if (raw && fields.length) complain('fields', 'cannot be used with raw: true');
  if (proof && senders === 'server') complain('proof', 'has no use where only servers may send');
  if (captcha && senders === 'server') complain('captcha', 'has no use where only servers may send');
  if (!raw && token !== undefined) complain('token', 'works only with raw: true');
}

/** To a visitor, a required field that is missing and one that is empty are the same. */
function resolveWords(words: Words): Words {
  const required = words.REQUIRED_FIELD_EMPTY ?? words.REQUIRED_FIELD_MISSING;
  return required ? { REQUIRED_FIELD_EMPTY: required, REQUIRED_FIELD_MISSING: required, ...words } : words;
}

function resolveFields(path: Path, given: GivenType['fields'], { complain, keysOf }: Resolving): Field[] {
  const order = new Map(keysOf(path).map((name, index) => [name, index]));
  const fields = Object.entries(given).map(
    ([name, field]) => ({ name, ...field, label: field.label ?? labelFor(name) }) as Field,
  );
  if (fields.every(({ name }) => order.has(name))) {
    fields.sort((a, b) => (order.get(a.name) ?? 0) - (order.get(b.name) ?? 0));
  }
  const names = new Map<string, string>();
  for (const field of fields) {
    const twin = names.get(keyOf(field.name));
    if (twin) complain([...path, field.name], `differs from "${twin}" only in letter case`);
    else names.set(keyOf(field.name), field.name);
    // A browser sends nothing for a box that is not ticked.
    if (field.kind === 'boolean' && field.mustBeTrue) field.required = true;
    if ('min' in field && field.min !== undefined && field.max !== undefined && field.min > field.max) {
      complain([...path, field.name, 'min'], 'must not be greater than max');
    }
  }
  return fields;
}

function checkDestinations(path: Path, to: string[], destinations: string[], context: Resolving): void {
  if (!to.length) context.complain(path, `must name at least one of: ${destinations.join(', ')}`);
  for (const name of to) checkReference(path, name, destinations, context);
}

function checkReference(path: Path, name: string, destinations: string[], { complain }: Resolving): void {
  if (destinations.includes(name)) return;
  const what = /^[\w-]+$/.test(name) ? `names "${name}", which is no destination` : 'must name a destination';
  complain(path, () => `${what}. The nearest is "${nearest(name, destinations)}"`);
}
