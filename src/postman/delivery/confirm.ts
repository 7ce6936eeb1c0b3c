// Whether a visitor gets a confirmation. Anyone can type anyone's address, so each is counted before it is sent.
import { mailboxOf } from '../../messages/mailbox.js';
import { changeShared } from '../../queue/change.js';
import { fingerprint } from '../../support/hash.js';
import { DAY, HOUR } from '../../support/units/duration.js';
import type { Post } from './compose.js';
import type { DestinationContext } from './context.js';

/** The last try at a confirmation to one address. */
interface Confirmed {
  /** Stands for the message and the destination, whose further tries it allows. */
  by?: string;
  at?: number;
}

/** One destination's confirmations, as a count for each hour and the time of that hour's last. */
interface Tally {
  hours?: Hour[];
}
type Hour = [lastAt: number, count: number];

const HAD_ONE = 'the address has had a confirmation within a day';

/** Undefined means that it is counted, and may go. */
export async function reasonToSkip(
  context: DestinationContext,
  { cards: [card] }: Post,
  perDay: number,
): Promise<string | undefined> {
  const { store, clock, destination, carrier } = context;
  if (!card?.address) return 'the message has no address to confirm to';
  if (carrier.isStandIn) return undefined;
  const now = clock.now();
  const key = `confirmed:${fingerprint(mailboxOf(card.address))}`;
  const own = fingerprint(`${destination.name} ${card.createdAt} ${card.id}`).slice(0, 16);
  const holderOf = ({ by, at = 0 }: Confirmed = {}) => (now - at < DAY ? by : undefined);

  const before = (await store.shared.get<Confirmed>(key))?.value;
  const holder = holderOf(before);
  if (holder && holder !== own) return HAD_ONE;
  const countedAt = holder ? before?.at : undefined;
  const isCounted = countedAt !== undefined && hourOf(countedAt) === hourOf(now);
  // A crash between the two writes counts a first try twice, and never lets one go uncounted.
  if (!isCounted && !(await countOne(context, perDay, now, countedAt)))
    return `the limit of ${perDay} a day (perDay) is reached`;
  const taken = await changeShared<Confirmed>(store.shared, key, (last) =>
    (holderOf(last) ?? own) === own ? { value: { by: own, at: now }, dueAt: now + DAY } : undefined,
  );
  return taken ? undefined : HAD_ONE;
}

const hourOf = (time: number) => Math.floor(time / HOUR);

/**
 * False if the last 24 hours have had `perDay` already. A further try moves its count on from `countedAt`, or what
 * waited through an outage would come on top of the next day's.
 */
async function countOne(
  { store, destination }: DestinationContext,
  perDay: number,
  now: number,
  countedAt = -1,
) {
  const sum = (hours: Hour[]) => hours.reduce((total, [, count]) => total + count, 0);
  const counted = await changeShared<Tally>(store.shared, `confirmations:${destination.name}`, (tally) => {
    const recent = (tally?.hours ?? [])
      .map(([at, count]): Hour => [at, hourOf(at) === hourOf(countedAt) ? count - 1 : count])
      .filter(([at, count]) => count > 0 && Math.abs(now - at) < DAY);
    if (sum(recent) >= perDay) return undefined;
    const earlier = recent.filter(([at]) => hourOf(at) !== hourOf(now));
    return { value: { hours: [...earlier, [now, sum(recent) - sum(earlier) + 1]] }, dueAt: now + DAY };
  });
  return counted !== undefined;
}
