import type { Config } from '../../config/config.js';
import { checkPayload, describeErrors } from '../../messages/schema.js';
import { type Delivery, type Stored, track } from '../../queue/message.js';
import { fingerprint } from '../../support/hash.js';
import { excerpt } from '../../support/text.js';

/** Names which type goes where. When it changes, pending messages are routed again. */
export function planOf(config: Config): string {
  const table = [...config.types.values()].map(({ name, to }) => `${name}>${to.toSorted()}`);
  return fingerprint(table.sort().join(' ')).slice(0, 12);
}

/** The message with a delivery for each destination of its type, or failed with the reason. */
export function route(config: Config, plan: string, message: Stored, now: number): Stored {
  const { hookpost, createdAt } = message;
  // A delivered message is unread again only because its owner changed `read` by hand, to have it sent anew.
  const known = hookpost?.state === 'delivered' ? {} : (hookpost?.to ?? {});
  const to = Object.fromEntries(Object.entries(known).filter(([, { state }]) => state === 'delivered'));
  const reason = problemWith(config, message);
  // A server may ask for a later time. Otherwise the message is due, even if its clock runs ahead of ours.
  const later = !hookpost?.plan && (message.dueAt ?? 0) > createdAt ? message.dueAt : undefined;
  const fresh: Delivery = { state: 'pending', dueAt: later ?? Math.min(createdAt, now), attempts: 0 };
  for (const name of reason ? [] : (config.types.get(message.type)?.to ?? []))
    to[name] = known[name] ?? fresh;
  return track(message, { plan, to, reason });
}

function problemWith(config: Config, message: Stored): string | undefined {
  const type = config.types.get(message.type);
  if (!type) return `unknown type "${excerpt(message.type, 64)}"; a postman reads its settings only at start`;
  // It was checked when it was first routed; a field added since must not fail it.
  if (message.hookpost?.plan) return undefined;
  if (type.senders === 'server' && message.uid !== undefined && !message.via) {
    return `only servers may send the type ${type.name}, and a Firebase user wrote this`;
  }
  const errors = checkPayload(type, message.payload);
  return errors.length ? excerpt(`invalid payload: ${describeErrors(errors)}`, 300) : undefined;
}
