// Checks that postmen delete what is past its time, and nothing else.
import { KEEP } from './settings.js';

export class ExpiryAudit {
  constructor(audit) {
    this.audit = audit;
  }

  deleted({ id, createdAt }, worker) {
    const { audit } = this;
    const entry = audit.messages.get(id);
    // Two workers may delete it in the same instant.
    if (entry.isDeleted) return;
    audit.trace?.(`${worker.name} deleted ${id}`);
    audit.totals.deleted++;
    entry.isDeleted = true;
    const state = entry.readByHand ? 'delivered' : entry.state;
    const keep = KEEP[entry.type]?.[state] ?? Infinity;
    if (worker.now() - createdAt < keep)
      audit.complain(`${id} was deleted before its time, while it was ${state}`);
    audit.outbox.deleted(entry);
  }

  /** At the end. The settings of the calm hours have had them all to delete what was due at their start. */
  checkKept({ id, type, createdAt }, state, calm) {
    const { finishedAt } = this.audit.messages.get(id);
    const wasDue = createdAt + KEEP[type]?.[state] < calm.wall && finishedAt < calm.at;
    if (wasDue && calm.routes[type]) this.audit.complain(`${id} is kept past its time`);
  }
}
