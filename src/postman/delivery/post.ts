// One post, through the destination's carrier.
import { type Installed, urlOf } from '../../destinations/identity.js';
import type { Outcome } from '../../destinations/outcome.js';
import type { Attachment } from '../../messages/files/attachment.js';
import { readFile } from '../../queue/files.js';
import type { Post } from './compose.js';
import type { DestinationContext } from './context.js';

export interface Sent {
  ids: string[];
  startedAt: number;
  outcome: Outcome;
}

export async function send(
  context: DestinationContext,
  installed: Installed,
  { body, messages, cards, about }: Post,
  timeout: number,
  leaseLeft = timeout,
): Promise<Sent> {
  const { store, clock, network, log, emit, destination, carrier } = context;
  const ids = messages.map(({ id }) => id);
  const startedAt = clock.now();
  const files = {
    read: (file: Attachment) => readFile(store.files, file),
    timeout: Math.max(leaseLeft * 0.8, timeout),
  };
  const outcome = await carrier.send(body, {
    ...about,
    url: urlOf(destination, installed),
    timeout,
    network,
    clock,
    files,
  });
  const { result, status, reason, retryAfterMs } = outcome;
  const fields = { destination: destination.name, ids, status, reason, retryAfterMs };
  if (result === 'accepted') log.info(fields, 'Posted');
  else log[isFault(result) ? 'warn' : 'info'](fields, `Not posted: ${result}`);
  emit({ type: 'post', destination: destination.name, result, body, cards, ids });
  return { ids, startedAt, outcome };
}

export function isFault(result: string): boolean {
  return !['accepted', 'rate-limited', 'skipped'].includes(result);
}
