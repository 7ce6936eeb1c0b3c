// Checks what goes through the outbox beside alerts: the owner's replies, and reminders of what nobody has handled.
import { ALERTS } from '../../dist/records/kinds/alerts.js';
import { destinationOf } from '../../dist/records/notices.js';
import { HOOK_OF, LIMITS } from './settings.js';
import { formatTime, HOUR } from './time.js';

/** Reminders are a day apart, by clocks that may jump. */
const BETWEEN_REMINDERS = 12 * HOUR;

export class OutboxAudit {
  /** By their text: `{ id, messageId, at, accepted: Map<hook, post> }`. */
  #replies = new Map();
  /** By type and destination, in the same shape. */
  #reminders = new Map();

  constructor(audit) {
    this.audit = audit;
  }

  /** Gives the text of a new reply. */
  replied({ id: messageId }) {
    const id = `r${this.audit.totals.replies++}y`;
    this.#replies.set(id, { id, messageId, at: this.audit.time.elapsed, accepted: new Map() });
    return id;
  }

  /** Whether the post is one of those. */
  posted(post) {
    const [text] = post.body.match(/\br\d+y\b/) ?? [];
    const [, type] = post.body.match(/Nobody has handled \D*\d+ (\w+) message/) ?? [];
    if (text && post.hook !== 'visitor') this.audit.complain(`the reply ${text} went to ${post.hook}`);
    if (text && post.accepted) this.audit.arrived(this.#replies.get(text), post);
    if (type && post.accepted) this.#reminded(type, post);
    return Boolean(text ?? type);
  }

  #reminded(type, post) {
    const { audit } = this;
    const name = post.worker.routes[type]?.find((each) => HOOK_OF[each] === post.hook) ?? post.hook;
    const id = `the reminder of ${type} for ${name}`;
    const last = this.#reminders.get(id);
    const isTodays = audit.time.elapsed - last?.at < BETWEEN_REMINDERS;
    if (!isTodays) this.#reminders.set(id, { id, at: audit.time.elapsed, accepted: new Map() });
    audit.totals.reminders++;
    audit.arrived(this.#reminders.get(id), post);
  }

  /** Every version of a message that is written. */
  stored({ hookpost: { notes = [] } }) {
    const { audit } = this;
    for (const { text, reply } of notes) {
      const known = this.#replies.get(text);
      if (known.state === reply.state) continue;
      known.state = reply.state;
      if (reply.state === 'sent' && !known.accepted.size) audit.complain(`${text} is sent, and went nowhere`);
      const hadTrouble = audit.waits.troubleEndedAt('mail') > audit.time.elapsed - LIMITS.giveUpAfter;
      if (reply.state === 'failed' && !(reply.reason && hadTrouble))
        audit.complain(`the reply ${text} failed: ${reply.reason}`);
    }
  }

  deleted({ id: messageId }) {
    for (const { id } of this.#waiting().filter((reply) => reply.messageId === messageId))
      this.audit.complain(`the reply ${id} was deleted with ${messageId} before it had left`);
  }

  /** At the end, nothing from before the calm may wait that its settings have a way for. */
  async checkEmpty(store, calm) {
    const { audit } = this;
    for (const { id, at } of this.#waiting())
      audit.complain(`the reply ${id} of ${formatTime(at)} still waits`);
    const { entries } = ALERTS.read((await store.shared.get(ALERTS.id))?.value);
    for (const entry of entries.filter(({ at }) => at < calm.wall))
      if (calm.config.destinations.has(destinationOf(calm.config, entry)))
        audit.complain(`the outbox still has ${JSON.stringify(entry)}`);
  }

  #waiting() {
    return [...this.#replies.values()].filter(({ state }) => state === 'waiting');
  }
}
