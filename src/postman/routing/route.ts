// What becomes of a message under one postman's settings. Short of `postman.grace` it only adds, so two sets of
// settings never undo each other's work. Each step gives back the very same message when it has nothing to change.
import { type Config, sendsTo } from '../../config/config.js';
import { routeOf } from '../../messages/routes.js';
import type { MessageType } from '../../messages/type.js';
import {
  askedTime,
  deliveriesOf,
  dropDeliveries,
  pendingNames,
  withDestinations,
} from '../../queue/deliveries.js';
import { isNewer, type Stored, stateOf, track } from '../../queue/message.js';
import { repair } from '../../queue/repair.js';
import { withHonestTimes } from '../../queue/stored-times.js';
import { formatDuration } from '../../support/units/duration.js';
import { problemWith, unknownType } from './check.js';
import type { Roster } from './roster.js';

export interface Routing {
  config: Config;
  plan: string;
  roster: Roster;
  now: number;
  /** Messages whose times are left as they are, however far ahead. */
  justMended: Set<string>;
}

export function route(given: Stored, routing: Routing): Stored {
  const { config, roster, now } = routing;
  if (isNewer(given)) return given;
  const message = reviveIfTypeIsKnown(repair(given, now), config);
  if (stateOf(message) !== 'pending') return message;

  const type = config.types.get(message.type);
  if (!type) {
    const nobodyHasIt = roster.isSilent(config.postman.grace, message.type);
    return nobodyHasIt ? fail(message, unknownType(message.type), routing) : message;
  }
  const isFirstTime = !deliveriesOf(message).length;
  const problem = isFirstTime ? problemWith(type, message) : undefined;
  if (problem) return fail(message, problem, routing);

  return mendTimes(dropAbandoned(addDestinations(message, type, routing), routing), routing);
}

/** The destinations that a message waits for, and that these settings do not send it to. */
export function leftDestinations(message: Stored, config: Config): string[] {
  if (stateOf(message) !== 'pending' || isNewer(message)) return [];
  return pendingNames(message).filter((name) => !sendsTo(config, message.type, name));
}

function reviveIfTypeIsKnown(message: Stored, config: Config): Stored {
  const failedForType =
    stateOf(message) === 'failed' && message.hookpost?.reason === unknownType(message.type);
  if (!failedForType || !config.types.has(message.type)) return message;
  return track(message, { plan: undefined, reason: undefined });
}

function fail(message: Stored, reason: string, { plan, now }: Routing): Stored {
  return track(dropDeliveries(message, pendingNames(message), reason, now), { plan, reason });
}

function addDestinations(message: Stored, type: MessageType, { config, plan, roster, now }: Routing): Stored {
  const taken = routeOf(type, message);
  const to = withDestinations(
    message,
    taken.to,
    config,
    now,
    (name) => roster.lastSeen(message.type, name)?.target,
  );
  if (to)
    return track(message, { plan, route: taken.name, to, reason: undefined, notBefore: askedTime(message) });
  return message.hookpost?.plan === undefined ? track(message, { plan, reason: undefined }) : message;
}

function dropAbandoned(message: Stored, { config, plan, roster, now }: Routing): Stored {
  const { grace } = config.postman;
  const abandoned = leftDestinations(message, config).filter((name) =>
    roster.isSilent(grace, message.type, name),
  );
  if (!abandoned.length) return message;
  const reason = `no postman that sends ${message.type} there has run for ${formatDuration(grace)}`;
  return track(dropDeliveries(message, abandoned, reason, now), { plan });
}

/** Not twice in a row: beside a machine whose clock stays ahead, the two would take turns without a pause. */
function mendTimes(message: Stored, { config, now, justMended }: Routing): Stored {
  if (justMended.has(message.id)) return message;
  const mended = withHonestTimes(message, now, config.postman.lease);
  if (mended !== message) justMended.add(message.id);
  return mended;
}
