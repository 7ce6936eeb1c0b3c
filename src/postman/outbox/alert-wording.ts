// An alert as people read it.
import { inboxLink } from '../../access/inbox-links.js';
import type { Config } from '../../config/config.js';
import type { Card } from '../../messages/cards/card.js';
import { UNSENT_CURE } from '../../operations/status/outbox.js';
import { REFUSAL_CURES } from '../../operations/status/refusals.js';
import { SPACE_CURE } from '../../operations/status/space.js';
import { UNPROVEN_CURE, unprovenTitle } from '../../operations/status/unproven.js';
import { UNVERIFIED_CURE } from '../../operations/status/unverified.js';
import { type Cause, CURES, cureOfHold } from '../../operations/status/waits.js';
import type { Alert, Entry } from '../../records/notices.js';
import { plural } from '../../support/text/text.js';
import { alertCard, type Worded } from './worded.js';

export function wordAlert(config: Config, entry: Entry<Alert>): Worded {
  const { notice } = entry;
  const isFailure = notice.event === 'failed';
  const inbox = inboxLink(config, isFailure ? '?state=failed' : '/overview');
  return { card: cardOf(entry, inbox), payload: { ...notice, inbox }, hasButtons: isFailure };
}

function cardOf(entry: Entry<Alert>, inbox: string | undefined): Card {
  const { notice } = entry;
  const { event, reason, count = 1, messageId } = notice;
  const [title, advice] = wordsFor(notice);
  const ofFailure = count > 1 ? 'First of them' : 'Failed message';
  const which = event === 'failed' ? ofFailure : 'One of them';
  const rows = [
    { label: 'Reason', value: reason ?? '' },
    { label: which, value: messageId ?? '' },
  ];
  return alertCard(entry, title, rows, advice, inbox);
}

function wordsFor({
  event,
  cause,
  destination,
  type = '',
  reason,
  count = 1,
}: Alert): [title: string, advice: string] {
  const naming = (word: string) => (destination ? ` ${word} ${destination}` : '');
  switch (event) {
    case 'held':
      return [`Hookpost is holding messages${naming('for')}`, `Nothing is lost. ${cureOfHold(reason)}`];
    case 'waiting':
      return [
        cause === 'queue'
          ? 'Hookpost cannot use its queue'
          : `Hookpost has messages that have waited too long${naming('for')}`,
        `Nothing is lost. ${CURES[cause as Cause] ?? CURES.failing}`,
      ];
    case 'dropped':
      return [
        `Hookpost has dropped the messages that waited${naming('for')}`,
        'They are kept, and still go to their other destinations. "hookpost show" has a line in the history of each.',
      ];
    case 'unverified':
      return [
        'Hookpost is taking messages whose captcha it cannot check',
        `Nothing is lost. ${UNVERIFIED_CURE}`,
      ];
    case 'proof':
      return [unprovenTitle(type), UNPROVEN_CURE];
    case 'refused':
      return [
        `Hookpost has refused ${plural(count, `${type} event`)} (${cause})`,
        `They are not stored. ${REFUSAL_CURES[cause ?? '']}`,
      ];
    case 'space':
      return ["Hookpost's space for files is nearly full", SPACE_CURE];
    case 'unsent':
      return [`Hookpost could not send a reply or a sign-in link${naming('through')}`, UNSENT_CURE];
    case 'failed':
      return [
        `Hookpost could not deliver ${plural(count, 'message')}${naming('to')}`,
        'Failed messages are kept. "hookpost list --state failed" shows them, and "hookpost retry --all" sends them again.',
      ];
    case 'recovered':
      return [
        `Hookpost has recovered: ${whatRecovered(destination, cause)}`,
        'Whatever was waiting goes out now. "hookpost status" shows whether any failed messages remain.',
      ];
  }
}

function whatRecovered(destination: Alert['destination'], cause: Alert['cause']): string {
  if (destination) return `${destination} accepts messages again`;
  if (cause === 'queue') return 'its queue works again';
  return `${cause ? 'waiting' : 'revived'} messages are on their way`;
}
