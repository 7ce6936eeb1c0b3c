import { NEWER_RELEASE } from '../../operations/status/waits.js';
import type { Stored } from '../../queue/message.js';
import type { Refused } from '../../queue/store.js';
import { HEARTBEAT, type SetAside } from '../../records/kinds/heartbeat.js';
import type { Records } from '../../records/records.js';
import { HookpostError } from '../../support/errors.js';
import type { Log } from '../../support/log.js';
import { HOUR, MINUTE } from '../../support/units/duration.js';

/** More unwritable messages than this are a fault of the queue, and not of theirs. */
const MOST_UNWRITABLE = 200;
/** A newer release's messages are passed over in any case. The list names some, for `status`. */
const MOST_NEWER = 5;

/** Messages that are passed over by their id, so that the rest go on. Each is tried again, less and less often. */
export class SetAsideList {
  readonly #records: Records;
  readonly #log: Log;

  constructor(records: Records, log: Log) {
    this.#records = records;
    this.#log = log;
  }

  get entries(): readonly SetAside[] {
    return this.#records.lastKnown(HEARTBEAT).setAside;
  }

  skips(id: string): boolean {
    return this.entries.some((entry) => entry.id === id && entry.retryAt > this.#records.clock.now());
  }

  /** That the list can be written shows that the fault is this message's. If it cannot, this rejects. */
  readonly refused: Refused = async ({ id }, reason) => {
    if (!this.skips(id)) await this.#add(id, reason, MOST_UNWRITABLE);
    if (!this.skips(id))
      throw new HookpostError('QUEUE_UNAVAILABLE', `Message ${id} cannot be changed: ${reason}.`);
  };

  async addNewer(messages: readonly Stored[]): Promise<void> {
    for (const { id } of messages) {
      const listed = this.entries.some((entry) => entry.id === id);
      if (listed ? !this.skips(id) : this.entries.length < MOST_NEWER)
        await this.#add(id, NEWER_RELEASE, MOST_NEWER);
    }
  }

  async remove(ids: readonly string[]): Promise<void> {
    if (!this.entries.some(({ id }) => ids.includes(id))) return;
    await this.#records.change(HEARTBEAT, (record) => ({
      ...record,
      setAside: record.setAside.filter(({ id }) => !ids.includes(id)),
    }));
  }

  async #add(id: string, reason: string, most: number): Promise<void> {
    let isNews = false;
    await this.#records.change(HEARTBEAT, (record, now) => {
      const known = record.setAside.find((entry) => entry.id === id);
      isNews = !known && record.setAside.length < most;
      if (!known && !isNews) return undefined;
      const since = known?.since ?? now;
      const retryAt = now + Math.min(Math.max(now - since, MINUTE), HOUR);
      const others = record.setAside.filter((entry) => entry !== known);
      return { ...record, setAside: [...others, { id, reason, since, retryAt }] };
    });
    if (isNews) this.#log.error({ id, reason }, 'A message is set aside; `hookpost status` names it');
  }
}
