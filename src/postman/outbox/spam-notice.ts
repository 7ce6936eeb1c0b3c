// Puts a notice of the spam that has gathered in the outbox: at once, and then once a day.
import { caughtBy } from '../../queue/marks.js';
import { needsRouting, type Stored } from '../../queue/message.js';
import type { Store } from '../../queue/store.js';
import {
  type GatheredSpam,
  noticeDueAt,
  rankIn,
  spamNoticeRecord,
  type Untold,
  untoldAt,
  withoutUntold,
  withReader,
} from '../../records/kinds/spam-notice.js';
import type { SpamNotice } from '../../records/notices.js';
import { KEYS_LAST, keyOf } from '../../records/outbox.js';
import type { RecordKind } from '../../records/records.js';
import { backoff } from '../../support/units/duration.js';
import type { Context } from '../context.js';
import { goesTo, type Outbox } from './outbox.js';
import { MOST_LINES } from './worded.js';

export class SpamNotices {
  readonly kind: RecordKind<GatheredSpam>;
  readonly #context: Context;
  readonly #outbox: Outbox;

  constructor(context: Context, outbox: Outbox) {
    this.kind = spamNoticeRecord(context.config);
    this.#context = context;
    this.#outbox = outbox;
  }

  /** When the next notice is to be made, as far as this process knows. */
  get dueAt(): number {
    return Math.min(...[...this.#context.config.destinations.keys()].map((name) => this.#dueAt(name)));
  }

  /** Makes the notices that are due. Resolves to when the next is. */
  async makeDue(): Promise<number> {
    const { config, records, clock } = this.#context;
    await records.read(this.kind);
    for (const name of config.destinations.keys())
      if (this.#dueAt(name) <= clock.now()) await this.#make(name);
    return this.dueAt;
  }

  /** While the last notice waits in the outbox, the rest go on gathering. */
  #dueAt(destination: string): number {
    const { config, records, clock } = this.#context;
    const waiting = this.#outbox.state.entries.filter(goesTo(config, destination));
    if (waiting.some(({ notice }) => notice.event === 'spam')) return Infinity;
    return noticeDueAt(config, records.lastKnown(this.kind), destination, clock.now());
  }

  async #make(destination: string): Promise<void> {
    const { config, store, records, clock } = this.#context;
    const { lease, retry } = config.postman;
    const readerIn = ({ readers }: GatheredSpam) => readers.find((each) => each.destination === destination);
    // The lease keeps out the postmen of earlier releases too, which post a notice straight from this record.
    const isTaken = await records.change(this.kind, (record, now) => {
      if (noticeDueAt(config, record, destination, now) > now) return undefined;
      return withReader(record, { ...readerIn(record), destination, notBefore: now + lease });
    });
    if (!isTaken) return;

    const { notice, dealtWith } = await lookUp(
      store,
      untoldAt(config, records.lastKnown(this.kind), destination),
    );
    if (notice) {
      const key = keyOf({ event: 'spam', destination, cause: notice.ids[0] });
      await this.#outbox.say(key, notice, { until: clock.now() + KEYS_LAST });
    }
    await records.change(this.kind, (record, now) => {
      const rest = withoutUntold(record, dealtWith);
      if (notice) return withReader(rest, { destination, toldAt: now });
      if (!untoldAt(config, rest, destination).length) return withReader(rest, { destination });
      const tries = (readerIn(record)?.tries ?? 0) + 1;
      return withReader(rest, { destination, tries, notBefore: now + backoff(tries, retry.first) });
    });
  }
}

/** Reads those of each type that come first. One that the owner has dealt with does not count, and one that is not saved yet waits. */
async function lookUp(
  store: Store,
  all: readonly Untold[],
): Promise<{ notice?: SpamNotice; dealtWith: Untold[] }> {
  const candidates: { message: Stored; rank: number }[] = [];
  const dealtWith: Untold[] = [];
  let count = 0;
  for (const untold of all) {
    const caught: Stored[] = [];
    const unsaved = new Set<string>();
    const unread = [...untold.ids];
    while (unread.length && caught.length < MOST_LINES) {
      const message = await store.get(unread.pop() ?? '');
      if (message && caughtBy(message)) caught.push(message);
      else if (message && needsRouting(message)) unsaved.add(message.id);
    }
    if (caught.length) count += caught.length + unread.length + untold.earlier;
    candidates.push(...caught.map((message) => ({ message, rank: rankIn(untold, message.id) })));
    dealtWith.push({ ...untold, ids: untold.ids.filter((id) => !unsaved.has(id)) });
  }
  candidates.sort((a, b) => b.rank - a.rank || b.message.createdAt - a.message.createdAt);
  const listed = candidates.slice(0, MOST_LINES).map(({ message }) => message);
  const notice =
    listed[0] &&
    ({ event: 'spam', type: listed[0].type, count, ids: listed.map(({ id }) => id) } satisfies SpamNotice);
  return { notice, dealtWith };
}
