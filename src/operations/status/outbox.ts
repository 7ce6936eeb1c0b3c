// What has yet to leave the outbox, for `status`: alerts, and the inbox's replies and sign-in links.
import type { Config } from '../../config/config.js';
import type { Store } from '../../queue/store.js';
import { ALERTS } from '../../records/kinds/alerts.js';
import { isAlert, isInboxMail } from '../../records/notices.js';
import type { OutboxState } from '../../records/outbox.js';
import { recordsOf } from '../../records/records.js';
import { plural } from '../../support/text/text.js';

export const UNSENT_CURE =
  'Check the destination that inbox.mailVia names. A passing fault is tried again. A reply that has failed says so on the page of its message, which is to be handled again.';

interface InboxMailStatus {
  waiting: number;
  /** Why the oldest of them has not left, if that is more than a matter of moments. */
  problem?: string;
}

export interface OutboxStatus {
  alerts?: { to: string; waiting: number; problem?: string };
  /** Replies and sign-in links. Absent while none waits. */
  inboxMail?: InboxMailStatus;
}

export async function readOutbox(config: Config, store: Store, now: number): Promise<OutboxStatus> {
  const state = await recordsOf(store).read(ALERTS);
  const { alertTo: to } = config.postman;
  const waiting = state.entries.filter(isAlert).length;
  return {
    alerts: to === undefined ? undefined : { to, waiting, problem: state.problem },
    inboxMail: inboxMailIn(config, state, now),
  };
}

function inboxMailIn(
  { inbox, postman }: Config,
  { entries }: OutboxState,
  now: number,
): InboxMailStatus | undefined {
  const mails = entries.filter(isInboxMail);
  const [oldest] = mails;
  if (!oldest) return undefined;
  if (!inbox.mailVia) return { waiting: mails.length, problem: 'the settings lack inbox.mailVia' };
  const untried =
    now - oldest.at >= postman.alertAfter ? `no postman has tried ${inbox.mailVia} yet` : undefined;
  return { waiting: mails.length, problem: oldest.problem ?? untried };
}

export function explainInboxMail({ waiting, problem }: InboxMailStatus): string {
  return `${plural(waiting, 'mail')} waiting${problem ? ` (${problem})` : ''}`;
}
