// Posts the first notice of the outbox to `postman.alertTo`.
import type { Card } from '../../layout/card.js';
import type { Notice } from '../../operations/alerts-record.js';
import { backoff } from '../../support/duration.js';
import { plural } from '../../support/text.js';
import type { Access } from './access.js';
import { noticeBody } from './compose.js';
import type { DestinationContext } from './context.js';
import { send, share } from './post.js';

export async function postNotice(context: DestinationContext, access: Access): Promise<void> {
  const { clock, config, log, alerts, destination, carrier, pacer } = context;
  const { lease, timeout, retry } = config.postman;
  let notice: Notice | undefined;
  await alerts.change((record) => {
    notice = (record.notBefore ?? 0) <= clock.now() ? record.outbox[0] : undefined;
    if (notice) record.notBefore = clock.now() + lease;
    return notice !== undefined;
  });
  if (!notice) return;
  const { id, at: _, ...payload } = notice;
  const { buttons, name } = destination;
  const body = noticeBody(
    carrier,
    cardOf(notice),
    { type: 'hookpost.alert', payload },
    buttons && payload.event === 'failed',
  );
  const sent = (await pacer.take(access)) ? await send(context, access, body, [], timeout) : undefined;
  const { result = 'rate-limited', reason } = sent?.outcome ?? {};
  const lost = result !== 'accepted' && result !== 'rate-limited';
  if (lost) log.error({ destination: name, reason }, 'An alert did not reach postman.alertTo');

  await alerts.change((record) => {
    if (record.outbox[0]?.id !== id) return false;
    if (result === 'accepted' || result === 'refused') record.outbox.shift();
    if (result !== 'rate-limited') record.problem = lost ? (reason ?? result) : undefined;
    record.tries = result === 'unavailable' ? (record.tries ?? 0) + 1 : 0;
    record.notBefore = record.tries ? clock.now() + backoff(record.tries, retry.first) : undefined;
    return true;
  });
  if (sent) await share(context, access, sent);
}

function cardOf({ id, at, event, destination, reason, count = 1, messageId }: Notice): Card {
  const [title, advice] = {
    held: [
      `Hookpost is holding messages for ${destination}`,
      'Nothing is lost. Correct the webhook URL, and the messages go out by themselves.',
    ],
    failed: [
      `Hookpost could not deliver ${plural(count, 'message')}${destination ? ` to ${destination}` : ''}`,
      'Failed messages are kept. "hookpost list --state failed" shows them, and "hookpost retry --all" sends them again.',
    ],
    recovered: [
      `Hookpost has recovered: ${destination ? `${destination} accepts messages again` : 'revived messages are on their way'}`,
      'Whatever was waiting goes out now. "hookpost status" shows whether any failed messages remain.',
    ],
  }[event] as [string, string];
  const rows = [
    { label: 'Reason', value: reason ?? '' },
    { label: count > 1 ? 'First of them' : 'Failed message', value: messageId ?? '' },
    { label: 'What now', value: advice },
  ];
  return {
    id,
    title,
    createdAt: at,
    sender: 'From Hookpost',
    alert: true,
    rows: rows.filter(({ value }) => value),
  };
}
