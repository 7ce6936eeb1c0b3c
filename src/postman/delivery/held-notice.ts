// Posts the day's notice of held messages.
import {
  noticeDueAt,
  removeUntold,
  setTelling,
  type Telling,
  tellingAt,
  type Untold,
  untoldAt,
} from '../../operations/held-record.js';
import { heldBy } from '../../queue/marks.js';
import { needsRouting, type Stored } from '../../queue/message.js';
import type { Store } from '../../queue/store.js';
import { backoff } from '../../support/units/duration.js';
import { type HeldPayload, heldCard, lineOf, MOST_LINES } from '../alerts/held-wording.js';
import { inboxLink } from '../alerts/inbox-link.js';
import { newNoticeId } from '../alerts/outbox.js';
import type { Access } from './access.js';
import { noticeBody } from './compose.js';
import type { DestinationContext } from './context.js';
import { type Sent, send, share } from './post.js';

export async function postHeldNotice(context: DestinationContext, access: Access): Promise<void> {
  const { config, store, log, alerts, destination, pacer } = context;
  const claimed = await claim(context);
  if (!claimed) return;
  const { telling } = claimed;
  const found = await lookUp(store, claimed.untold);
  const mayPost = found.count > 0 && (await pacer.take(access));
  const sent = mayPost ? await post(context, access, found, telling) : undefined;

  const { result, reason, reached } = sent?.outcome ?? {};
  const hasArrived = result === 'accepted' || Boolean(reached?.length);
  await alerts.spam.change((record, now) => {
    if (hasArrived || !found.count) removeUntold(record, found.dealtWith);
    const isLeft = untoldAt(config, record, destination.name).length > 0;
    if (hasArrived) setTelling(record, { destination: destination.name, toldAt: now });
    else if (isLeft) setTelling(record, putOff(telling, result, now, config.postman.retry.first));
    else setTelling(record, { destination: destination.name });
    return true;
  });
  if (!sent) return;
  if (hasArrived || result === 'rate-limited') return share(context, access, sent);
  // A filter may have turned away the spam that the notice quotes. That must not hold the customers' messages.
  log.error(
    { destination: destination.name, reason },
    'The notice of held messages did not arrive, and will be tried again',
  );
  await pacer.posted(access, sent.startedAt, sent.outcome);
}

function putOff(telling: Telling, result: string | undefined, now: number, firstWait: number): Telling {
  const tries = (telling.tries ?? 0) + 1;
  const withoutText = telling.withoutText || result === 'refused' || result === 'held';
  return { ...telling, tries, withoutText, notBefore: now + backoff(tries, firstWait) };
}

/** Undefined if another worker has the notice, or has posted it. */
async function claim({ config, alerts, destination: { name } }: DestinationContext) {
  let claimed: { untold: Untold[]; telling: Telling } | undefined;
  await alerts.spam.change((record, now) => {
    const isDue = noticeDueAt(config, record, name, now) <= now;
    claimed = isDue
      ? { untold: untoldAt(config, record, name), telling: tellingAt(record, name) }
      : undefined;
    if (claimed) setTelling(record, { ...claimed.telling, notBefore: now + config.postman.lease });
    return isDue;
  });
  return claimed;
}

interface Found {
  count: number;
  newest: Stored[];
  dealtWith: Untold[];
}

/** Reads the newest of each type. One that the owner has dealt with does not count, and one that is not saved yet waits. */
async function lookUp(store: Store, all: readonly Untold[]): Promise<Found> {
  const found: Found = { count: 0, newest: [], dealtWith: [] };
  for (const untold of all) {
    const [held, unsaved] = [[] as Stored[], new Set<string>()];
    const unread = [...untold.ids];
    while (unread.length && held.length < MOST_LINES) {
      const message = await store.get(unread.pop() ?? '');
      if (message && heldBy(message)) held.push(message);
      else if (message && needsRouting(message)) unsaved.add(message.id);
    }
    if (held.length) found.count += held.length + unread.length + untold.earlier;
    found.newest.push(...held);
    found.dealtWith.push({ ...untold, ids: untold.ids.filter((id) => !unsaved.has(id)) });
  }
  found.newest = found.newest.sort((a, b) => b.createdAt - a.createdAt).slice(0, MOST_LINES);
  return found;
}

function post(
  context: DestinationContext,
  access: Access,
  { count, newest }: Found,
  { withoutText }: Telling,
): Promise<Sent> {
  const { config, clock, carrier, destination } = context;
  const messages = newest.map((message) => lineOf(config, message, !withoutText));
  const payload: HeldPayload = { event: 'spam', count, messages, inbox: inboxLink(config, 'spam') };
  const card = heldCard(payload, newNoticeId(), clock.now(), carrier.layout);
  const body = noticeBody(carrier, card, { type: 'hookpost.alert', payload }, destination.buttons);
  return send(context, access.state, { body, cards: [card] }, config.postman.timeout);
}
