// The replies and sign-in links that have yet to leave, for `status`.
import type { Config } from '../../config/config.js';
import type { Store } from '../../queue/store.js';
import { ALERTS } from '../../records/kinds/alerts.js';
import { isInboxMail } from '../../records/outbox.js';
import { recordsOf } from '../../records/records.js';
import { plural } from '../../support/text/text.js';

export const UNSENT_CURE =
  'Check the destination that inbox.mailVia names. A passing fault is tried again. A reply that has failed says so on the page of its message, which is to be handled again.';

export interface InboxMailStatus {
  waiting: number;
  /** Why the oldest of them has not left, if that is more than a matter of moments. */
  problem?: string;
}

export async function readInboxMail(
  { inbox, postman }: Config,
  store: Store,
  now: number,
): Promise<InboxMailStatus | undefined> {
  const mails = (await recordsOf(store).read(ALERTS)).entries.filter(isInboxMail);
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
