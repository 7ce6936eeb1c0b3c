import { waitOf } from '../../operations/status/waits.js';
import { turnsOf, waitingSince } from '../../queue/deliveries.js';
import { dueTime, type Stored } from '../../queue/message.js';
import { type Access, readAccess } from './access.js';
import type { DestinationContext } from './context.js';

/**
 * Raises an alert if a message, usually the first in line, has waited for `postman.alertAfter`; otherwise resolves to when it
 * will have. While posts are going out, the wait counts from `busySince`: a postman that finds old messages and
 * delivers them at once has nothing to report.
 */
export async function alertIfOverdue(
  context: DestinationContext,
  message: Stored | undefined,
  access?: Access,
  busySince = -Infinity,
): Promise<number> {
  const { clock, config, destination, alerts } = context;
  if (!message) return Infinity;
  const overdueAt = (since: number) => Math.max(since, busySince) + config.postman.alertAfter;
  const atTheEarliest = overdueAt(waitingSince(message, destination.name));
  if (clock.now() < atTheEarliest) return atTheEarliest;

  const { state, pace } = access ?? (await readAccess(context));
  const wait = waitOf(destination, message, { state, pace: pace.value }, clock.now());
  // With no fault and no posts of ours, the message is in another worker's hands.
  if (!wait || (wait.cause === 'backlog' && busySince === -Infinity)) return Infinity;
  if (clock.now() < overdueAt(wait.since)) return overdueAt(wait.since);
  await alerts.waiting(wait);
  return Infinity;
}

/** Keeps in mind the oldest message whose posts go wrong. As it backs off, younger ones stand before it in line. */
export function noteIfLagging({ destination: { name }, flow }: DestinationContext, message: Stored): void {
  const isLagging = message.hookpost?.to[name]?.state === 'pending' && turnsOf(message, name) > 0;
  if (flow.laggard?.id === message.id) flow.laggard = undefined;
  if (isLagging && (!flow.laggard || waitingSince(message, name) < waitingSince(flow.laggard, name)))
    flow.laggard = message;
}

/** As `alertIfOverdue`, for that message. */
export async function alertIfLaggardIsOverdue(context: DestinationContext): Promise<number> {
  const { store, clock, config, destination, flow } = context;
  const { laggard } = flow;
  if (!laggard) return Infinity;
  const overdueAt = waitingSince(laggard, destination.name) + config.postman.alertAfter;
  if (clock.now() < overdueAt) return overdueAt;
  const current = await store.get(laggard.id);
  const stillWaits = current && dueTime(current, destination.name) < Infinity;
  const laterAt = stillWaits ? await alertIfOverdue(context, current) : Infinity;
  if (laterAt === Infinity) flow.laggard = undefined;
  return laterAt;
}
