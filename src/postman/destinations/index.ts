import type { Destination } from '../../config/config.js';
import { HookpostError } from '../../support/errors.js';
import type { Carrier } from './carrier.js';
import { customCarrier, type Deliver } from './custom.js';
import { discord } from './discord.js';
import { isWorkflowUrl, slack } from './slack.js';
import { webhook } from './webhook.js';

export interface Extensions {
  /** Kinds of your own, by name. A destination uses one with `kind: custom:NAME`. */
  kinds?: Record<string, Deliver>;
  /** By destination, the functions that stand behind `kind: handler`. */
  handlers?: Record<string, Deliver>;
}

const BUILT_IN = new Map(Object.entries({ slack, discord, webhook }));

export function isBuiltIn({ kind }: Destination): boolean {
  return BUILT_IN.has(kind);
}

/** Throws `INVALID_SETTINGS` for a destination that nothing could be delivered to. */
export function carrierFor(
  destination: Destination,
  { kinds = {}, handlers = {} }: Extensions = {},
): Carrier {
  const { name, kind, url, unset } = destination;
  const refuse = (problem: string) =>
    new HookpostError('INVALID_SETTINGS', `Destination "${name}" ${problem}`);
  if (unset.length) {
    throw refuse(`needs ${unset.join(' and ')}, which is not set. Set it in the environment or in .env.`);
  }
  if (kind === 'slack' && url && isWorkflowUrl(url)) {
    throw refuse(
      'has a Workflow Builder URL, which speaks another protocol. Use an incoming webhook: its URL starts with https://hooks.slack.com/services/.',
    );
  }
  const builtIn = BUILT_IN.get(kind);
  if (builtIn) return builtIn;

  const [option, given, key] =
    kind === 'handler' ? ['handlers', handlers, name] : ['kinds', kinds, kind.replace('custom:', '')];
  const deliver = Object.hasOwn(given, key) ? given[key] : undefined;
  if (deliver) return customCarrier(deliver);
  throw refuse(
    `has kind ${kind}, so a program must run the postman, with createPostman({ ${option}: { ${key} } }).`,
  );
}
