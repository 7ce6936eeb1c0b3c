import { waitOf } from '../../operations/waits.js';
import { waitingSince } from '../../queue/deliveries.js';
import type { Stored } from '../../queue/message.js';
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
