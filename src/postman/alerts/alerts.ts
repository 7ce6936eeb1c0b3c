// Decides what the owner is told: one notice when trouble starts, one when it ends, and for failures that
// keep coming at most one more an hour.
import { ALERTS_KEY, type AlertsRecord, type Incident, type Notice } from '../../operations/alerts-record.js';
import { changeShared } from '../../queue/change.js';
import { changeDestination } from '../../queue/destination-state.js';
import { HOUR } from '../../support/duration.js';
import { randomToken } from '../../support/hash.js';
import type { Context } from '../context.js';

const OUTBOX_LENGTH = 20;

export interface Failure {
  /** Undefined for a message that failed before it had a destination. */
  destination: string | undefined;
  messageId: string;
  reason: string;
}

export class Alerts {
  /** When the record next needs attention, as far as this process knows. */
  dueAt = Infinity;
  /** Called when there may be a notice to post. */
  onNotice: () => void = () => {};
  readonly #context: Context;
  #failures: Failure[] = [];

  constructor(context: Context) {
    this.#context = context;
  }

  async held(destination: string, reason: string): Promise<void> {
    await this.change((record) => {
      if (record.held.includes(destination)) return false;
      record.held.push(destination);
      return this.#tell(record, { event: 'held', destination, reason });
    });
  }

  async recovered(destination: string | undefined): Promise<void> {
    await this.change((record) => {
      const incident = record.incidents.find((each) => each.destination === destination);
      if (!incident?.open && !record.held.some((name) => name === destination)) return false;
      record.held = record.held.filter((name) => name !== destination);
      if (incident) incident.open = false;
      return this.#tell(record, { event: 'recovered', destination });
    });
  }

  /** Logs a message that failed for good, and keeps it for the next `flush`. */
  failed(failure: Failure): void {
    const { destination, messageId: id, reason } = failure;
    this.#context.log.error({ id, destination, reason }, 'A message failed; `hookpost retry` revives it');
    this.#context.emit({ type: 'failed', destination });
    if (this.#context.config.postman.alertTo !== undefined) this.#failures.push(failure);
  }

  async flush(): Promise<void> {
    const failures = this.#failures.splice(0);
    if (!failures.length) return;
    try {
      for (const name of new Set(failures.flatMap(({ destination }) => destination ?? []))) {
        await changeDestination(this.#context.store.shared, name, ({ failing }) =>
          failing ? undefined : { failing: true },
        );
      }
      await this.change((record) => {
        for (const failure of failures) this.#count(record, failure);
        return true;
      });
    } catch (error) {
      this.#failures.push(...failures);
      throw error;
    }
  }

  /** `edit` changes the record in place, and says whether it did. Resolves to the record if it was written. */
  async change(edit: (record: AlertsRecord) => boolean): Promise<AlertsRecord | undefined> {
    const { config, store } = this.#context;
    if (config.postman.alertTo === undefined) return undefined;
    let dueAt = Infinity;
    const written = await changeShared<AlertsRecord>(
      store.shared,
      ALERTS_KEY,
      (record = { outbox: [], held: [], incidents: [] }) => {
        const summed = this.#sumUp(record);
        const changed = edit(record) || summed;
        dueAt = dueOf(record);
        return changed ? { value: record, dueAt: dueAt < Infinity ? dueAt : undefined } : undefined;
      },
    );
    this.dueAt = dueAt;
    if (written?.value.outbox.length) this.onNotice();
    return written?.value;
  }

  #count(record: AlertsRecord, { destination, messageId, reason }: Failure): void {
    const now = this.#context.clock.now();
    const waiting = record.outbox.slice(record.notBefore ? 1 : 0);
    const unsent = waiting.findLast((notice) => notice.destination === destination);
    const incident = record.incidents.find((each) => each.destination === destination);
    if (unsent?.event === 'failed') {
      unsent.count = (unsent.count ?? 0) + 1;
    } else if (incident && now < incident.toldAt + HOUR) {
      Object.assign(incident, { untold: incident.untold + 1, reason });
    } else {
      const opened: Incident = { destination, open: true, toldAt: now, untold: 0, reason };
      record.incidents = [...record.incidents.filter((each) => each !== incident), opened];
      this.#tell(record, { event: 'failed', destination, reason, count: 1, messageId });
    }
  }

  #sumUp(record: AlertsRecord): boolean {
    const now = this.#context.clock.now();
    const ripe = record.incidents.filter(({ untold, toldAt }) => untold && toldAt + HOUR <= now);
    for (const incident of ripe) {
      const { destination, reason, untold: count } = incident;
      this.#tell(record, { event: 'failed', destination, reason, count });
      Object.assign(incident, { untold: 0, toldAt: now });
    }
    return ripe.length > 0;
  }

  #tell(record: AlertsRecord, notice: Omit<Notice, 'id' | 'at'>): true {
    record.outbox.push({
      id: `alert-${randomToken().slice(0, 12)}`,
      at: this.#context.clock.now(),
      ...notice,
    });
    // The first notice may be on its way, so a full outbox drops the second.
    if (record.outbox.length > OUTBOX_LENGTH) record.outbox.splice(1, 1);
    return true;
  }
}

function dueOf({ outbox, notBefore, incidents }: AlertsRecord): number {
  const summaries = incidents.filter(({ untold }) => untold).map(({ toldAt }) => toldAt + HOUR);
  return Math.min(outbox[0] ? (notBefore ?? outbox[0].at) : Infinity, ...summaries);
}
