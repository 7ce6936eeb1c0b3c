// Sign-in links by mail. Anyone can type a member's address, so links that go unused come ever more seldom.
import type { Config } from '../config/config.js';
import type { Member } from '../config/sections/inbox.js';
import { exactAddressOf } from '../messages/mailbox.js';
import { ALERTS } from '../records/kinds/alerts.js';
import type { SignInMail } from '../records/notices.js';
import {
  keyOf,
  newEntry,
  type OutboxState,
  putBack,
  upToDate,
  withEntry,
  withKey,
} from '../records/outbox.js';
import type { Records } from '../records/records.js';
import type { Log } from '../support/log.js';
import { RateLimit } from '../support/server/rate-limit.js';
import { DAY, HOUR, MINUTE } from '../support/units/duration.js';

/** Before the next link, by how many in a row have gone unused. */
const WAITS = [0, MINUTE, 5 * MINUTE, 30 * MINUTE, 2 * HOUR];
const LONGEST_WAIT = 6 * HOUR;
/** In a day, for all members together. Each one's first link of the day goes besides. */
const MOST_REPEATS = 30;
/** Nobody waits longer for a link. */
const WORTH_SENDING_FOR = HOUR;

const keyFor = (member: string) => keyOf({ event: 'sign-in', cause: member });
const REPEATS = keyOf({ event: 'sign-in' });

export function mailsLinks({ inbox, relay }: Config): boolean {
  return Boolean(inbox.mailVia && relay.url && inbox.members.size);
}

export class LinkRequests {
  readonly #config: Config;
  readonly #records: Records;
  readonly #log: Log;
  /** Keeps a flood from costing reads. */
  readonly #byMember = new RateLimit(10, MINUTE);

  constructor(config: Config, records: Records, log: Log) {
    this.#config = config;
    this.#records = records;
    this.#log = log;
  }

  /** Puts a mail in the outbox, if the address is a member's. `next` is the page that its link leads to. */
  async ask(address: string, next: string): Promise<void> {
    const { inbox, postman } = this.#config;
    const typed = exactAddressOf(address);
    const isTheirs = ({ email }: Member) => email && exactAddressOf(email.address) === typed;
    const member = [...inbox.members.values()].find(isTheirs)?.name;
    if (!member || this.#byMember.hit(member)) return;
    const isAsked = await this.#records.change(ALERTS, (state, now) =>
      withRequest(upToDate(putBack(state, now, postman.lease), now), { event: 'sign-in', member, next }, now),
    );
    if (isAsked) this.#log.info({ member }, 'A sign-in link was asked for');
    else this.#log.warn({ member }, 'A sign-in link was asked for too often, and is not sent');
  }

  /** A member who has signed in need not wait for their next link. */
  async used(member: string): Promise<void> {
    await this.#records.change(ALERTS, (state) => {
      const sent = state.said[keyFor(member)];
      return sent?.count ? withKey(state, keyFor(member), { ...sent, count: 0 }) : undefined;
    });
  }
}

/** Undefined if that would be one too many. */
function withRequest(state: OutboxState, mail: SignInMail, now: number): OutboxState | undefined {
  const key = keyFor(mail.member);
  const last = state.said[key];
  const unused = last?.count ?? 0;
  const { count: repeats = 0, ...day } = state.said[REPEATS] ?? { at: now, until: now + DAY };
  if (last && (now - last.at < (WAITS[unused] ?? LONGEST_WAIT) || repeats >= MOST_REPEATS)) return undefined;

  // A request that an outage has kept back gives way, so that one mail comes afterwards, and not several.
  const entries = state.entries.filter(
    ({ notice }) => notice.event !== 'sign-in' || notice.member !== mail.member,
  );
  const asked = withEntry(
    { ...state, entries },
    { ...newEntry(mail, now), expiresAt: now + WORTH_SENDING_FOR },
  );
  const counted = withKey(asked, key, { at: now, until: now + DAY, count: unused + 1 });
  return last ? withKey(counted, REPEATS, { ...day, count: repeats + 1 }) : counted;
}
