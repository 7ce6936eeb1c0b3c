// Checks how the settings refer to each other, and fills in what follows from other settings.

import { fileFields } from '../messages/fields.js';
import type { MessageType } from '../messages/type.js';
import { type Config, type Destination, sharedCollection } from './config.js';
import type { Path } from './reading/problems.js';
import type { CheckedSettings } from './schema.js';
import { resolveCaptcha } from './sections/captcha.js';
import { resolveDestination } from './sections/destinations.js';
import { resolveInbox } from './sections/inbox.js';
import { resolveKeep } from './sections/keep.js';
import { checkTemplates } from './sections/templates.js';
import { checkReference, resolveType } from './sections/types.js';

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
