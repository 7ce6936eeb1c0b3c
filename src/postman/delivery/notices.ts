// Posts the outbox's entries to a destination, through the same gate, pace and carrier as its messages.
import { closedByOwner, type Gate } from '../../operations/destinations/gate.js';
import { destinationRecord } from '../../records/kinds/destination.js';
import { type Entry, isAlert, isInboxMail } from '../../records/notices.js';
import { composeEntry } from '../outbox/compose.js';
import { followUpMail } from '../outbox/inbox-mail.js';
import { goesTo, type Try } from '../outbox/outbox.js';
import type { DestinationContext } from './context.js';
import { learnFromReply } from './faults.js';
import { isFault, send } from './post.js';

export async function sendNotice(context: DestinationContext, gate: Gate): Promise<void> {
  const { config, log, outbox, destination, pacer } = context;
  let learn = async (): Promise<unknown> => undefined;

  async function post(entry: Entry): Promise<Try> {
    const composed = await composeEntry(context, entry);
    if (!composed) return { outcome: { result: 'skipped' } };
    const slot = await pacer.take(gate);
    if (!slot) return { outcome: { result: 'rate-limited' }, waitsAtGate: true };

    const sent = await send(context, gate.stored, composed, config.postman.timeout);
    const { outcome } = sent;
    const { result, reason, reached } = outcome;
    if (isFault(result)) {
      const problem = isAlert(entry) ? 'An alert did not reach postman.alertTo' : 'A notice did not arrive';
      log.error({ destination: destination.name, event: entry.notice.event, reason }, problem);
    }
    // Only an alert is sure to quote nothing that a filter turns away. No other may hold the customers' messages.
    const mayBeItsOwn = !isAlert(entry) && isFault(result) && !reached?.length;
    learn = () => (mayBeItsOwn ? pacer.posted(slot, sent) : learnFromReply(context, gate, slot, sent));
    const isGivenUp = isInboxMail(entry) && (await followUpMail(context, entry, outcome));
    if (isGivenUp) return { outcome: { result: 'refused' } };
    return { outcome, waitsAtGate: !mayBeItsOwn && (result === 'rate-limited' || result === 'held') };
  }

  // The entry is settled first, so that no error can have an accepted one posted again.
  await outbox.sendNext(post, goesTo(config, destination.name)).finally(() => learn());
}

/** For the alerts about the queue itself. They are unpaced, and go by what was last known of the destination. */
export async function postWithoutQueue(context: DestinationContext, entry: Entry): Promise<Try> {
  const { config, records, destination } = context;
  const state = records.lastKnown(destinationRecord(destination.name));
  const post = await composeEntry(context, entry);
  if (!post || closedByOwner(destination, state)) return { outcome: { result: 'unavailable' } };
  return send(context, state, post, config.postman.timeout);
}
