// One post, and what its reply says about the destination.
import { changeDestination, urlKey, urlOf } from '../../queue/destination-state.js';
import type { Outcome } from '../destinations/outcome.js';
import type { Access } from './access.js';
import type { DestinationContext } from './context.js';
import { worsen } from './trouble.js';

export interface Sent {
  ids: string[];
  startedAt: number;
  outcome: Outcome;
}

export async function send(
  context: DestinationContext,
  access: Access,
  body: object,
  ids: string[],
  timeout: number,
): Promise<Sent> {
  const { clock, dispatcher, log, emit, destination, carrier } = context;
  const startedAt = clock.now();
  const url = urlOf(destination, access.state);
  const outcome = await carrier.send(body, { destination, url, timeout, dispatcher });
  const { result, status, reason, retryAfterMs } = outcome;
  const fields = { destination: destination.name, ids, status, reason, retryAfterMs };
  if (result === 'accepted') log.info(fields, 'Posted');
  else log[result === 'rate-limited' ? 'info' : 'warn'](fields, `Not posted: ${result}`);
  emit({ type: 'post', destination: destination.name, result, body, ids });
  return { ids, startedAt, outcome };
}

/** Tells the other workers what an outcome means for the destination. */
export async function share(context: DestinationContext, access: Access, sent: Sent): Promise<void> {
  const { result, retryAfterMs } = sent.outcome;
  const wait = result === 'rate-limited' || retryAfterMs !== undefined ? { ms: retryAfterMs } : undefined;
  await Promise.all([context.pacer.posted(access.pace, sent.startedAt, wait), learn(context, access, sent)]);
}

/** The alert comes first each time, because repeating it changes nothing and losing it would. */
async function learn(context: DestinationContext, access: Access, { ids, outcome }: Sent): Promise<void> {
  const { store, clock, config, log, destination, alerts } = context;
  const { name } = destination;
  const { trouble, failing } = access.state;
  if (outcome.result === 'accepted') {
    // An alert that arrives says nothing about the messages that failed here.
    const mended = failing && ids.length > 0;
    if (!trouble && !mended) return;
    if (trouble?.held) log.info({ destination: name }, 'The destination accepts posts again');
    if (trouble?.held || mended) await alerts.recovered(name);
    const changes = {
      trouble: undefined,
      ...(mended && { failing: undefined }),
      ...(trouble?.held && { reopenedAt: clock.now() }),
    };
    await changeDestination(store.shared, name, () => changes);
    Object.assign(access.state, changes);
  } else if (outcome.result === 'held' || outcome.result === 'unavailable') {
    if (outcome.result === 'held') await alerts.held(name, outcome.reason ?? 'held');
    const post = { url: urlKey(destination, access.state), ids, outcome, now: clock.now() };
    await changeDestination(store.shared, name, (state) => {
      const worse = worsen(state.trouble, post, config.postman.retry);
      return worse && { trouble: worse };
    });
  }
}
