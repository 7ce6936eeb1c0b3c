// Posts the first notice of the outbox to `postman.alertTo`.
import type { Notice } from '../../operations/alerts-record.js';
import { backoff } from '../../support/units/duration.js';
import { inboxLink } from '../alerts/inbox-link.js';
import { cardOf, payloadOf } from '../alerts/wording.js';
import type { Access } from './access.js';
import { noticeBody } from './compose.js';
import type { DestinationContext } from './context.js';
import { send, share } from './post.js';

export function noticePost({ config, carrier, destination }: DestinationContext, notice: Notice) {
  const inbox = inboxLink(config, notice.event);
  const card = cardOf(notice, inbox);
  const message = { type: 'hookpost.alert', payload: payloadOf(notice, inbox) };
  return {
    body: noticeBody(carrier, card, message, destination.buttons && notice.event === 'failed'),
    cards: [card],
  };
}

export async function postNotice(context: DestinationContext, access: Access): Promise<void> {
  const { config, log, alerts, destination, pacer } = context;
  const { lease, timeout, retry } = config.postman;
  let notice: Notice | undefined;
  await alerts.change((record, now) => {
    notice = (record.notBefore ?? 0) <= now ? record.outbox[0] : undefined;
    if (notice) Object.assign(record, { notBefore: now + lease, triedAt: now });
    return notice !== undefined;
  });
  if (!notice) return;
  const { id } = notice;
  const post = noticePost(context, notice);
  const sent = (await pacer.take(access)) ? await send(context, access.state, post, timeout) : undefined;
  const { result = 'rate-limited', reason, ofRecipients } = sent?.outcome ?? {};
  const lost = result !== 'accepted' && result !== 'rate-limited';
  if (lost) log.error({ destination: destination.name, reason }, 'An alert did not reach postman.alertTo');

  await alerts.change((record, now) => {
    if (record.outbox[0]?.id !== id) return false;
    // An alert that some of its recipients have is not repeated for the sake of the others.
    if (result === 'accepted' || result === 'refused' || ofRecipients) record.outbox.shift();
    if (result !== 'rate-limited') record.problem = lost ? (reason ?? result) : undefined;
    record.tries = result === 'unavailable' && !ofRecipients ? (record.tries ?? 0) + 1 : 0;
    record.notBefore = record.tries ? now + backoff(record.tries, retry.first) : undefined;
    return true;
  });
  if (sent) await share(context, access, sent);
}
