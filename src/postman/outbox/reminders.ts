// Once a day for each type, puts a notice of the messages that nobody has handled in the outbox.
import { COMMAND_LINE } from '../../access/viewer.js';
import { isBilled, isReadByPeople } from '../../config/config.js';
import { routeOf } from '../../messages/routes.js';
import type { MessageType } from '../../messages/type.js';
import { searchMessages } from '../../operations/messages/find.js';
import type { Entry, Reminder } from '../../records/notices.js';
import { isSaid, type OutboxState, reminderKey, withKey, withNotice } from '../../records/outbox.js';
import { Alarm } from '../../support/async/alarm.js';
import { safeReason } from '../../support/errors.js';
import { DAY, HOUR } from '../../support/units/duration.js';
import type { Context } from '../context.js';
import type { Job } from '../scheduling/job.js';
import type { Outbox } from './outbox.js';
import { MOST_LINES } from './worded.js';

/** A message is brought up for so long after `remindAfter`, and older ones never are. */
const REMINDED_FOR = 14 * DAY;
/** Of one type's messages. */
const MOST_READ = 100;

/** It runs after each whole pass. */
export class Reminders implements Job {
  readonly alarm = new Alarm();
  readonly #context: Context;
  readonly #outbox: Outbox;

  constructor(context: Context, outbox: Outbox) {
    this.#context = context;
    this.#outbox = outbox;
  }

  async work(): Promise<number> {
    const { config } = this.#context;
    const { remindAfter } = config.inbox;
    if (!remindAfter) return Infinity;
    const isDue = ({ name }: MessageType) => !this.#outbox.isPutOff(reminderKey(name));
    const found = new Map<string, Reminder[]>();
    // A raw type and a source carry a tool's notifications, which nobody answers.
    for (const type of [...config.types.values()].filter(
      (each) => !each.raw && !each.source && isDue(each),
    )) {
      const reminders = await this.#look(type, remindAfter);
      if (reminders.length || isBilled(config)) found.set(type.name, reminders);
    }
    if (!found.size) return Infinity;

    await this.#outbox.change((state, now) => {
      let next = state;
      for (const [type, reminders] of found) {
        if (isSaid(state, reminderKey(type))) continue;
        // A look that finds nothing is billed too, so the next is put off.
        const until = now + (reminders.length ? DAY : Math.min(HOUR, remindAfter));
        next = withKey(next, reminderKey(type), { at: now, until });
        for (const reminder of reminders) next = withReminder(next, reminder, now);
      }
      return next === state ? undefined : next;
    });
    return Infinity;
  }

  /** Each destination hears only of the messages that went there. Never rejects: delivery needs no index that this does. */
  async #look(type: MessageType, remindAfter: number): Promise<Reminder[]> {
    const { config, store, clock, log } = this.#context;
    const until = clock.now() - remindAfter;
    const search = { type: type.name, toHandle: true, since: until - REMINDED_FOR, until };
    try {
      const { messages, next } = await searchMessages(store, COMMAND_LINE, search, { limit: MOST_READ });
      return [...config.destinations.values()].filter(isReadByPeople).flatMap(({ name: to }): Reminder[] => {
        const ids = messages.filter((message) => routeOf(type, message).to.includes(to)).map(({ id }) => id);
        const reminder = {
          to,
          type: type.name,
          count: ids.length,
          mayBeMore: Boolean(next),
          ids: ids.slice(0, MOST_LINES),
        };
        return ids.length ? [{ event: 'reminder', ...reminder }] : [];
      });
    } catch (error) {
      log.error(
        { type: type.name, reason: safeReason(error) },
        'The messages to remind of could not be read',
      );
      return [];
    }
  }
}

/** Yesterday's may still wait, as at a paused destination. */
function withReminder(state: OutboxState, reminder: Reminder, now: number): OutboxState {
  const isTheSame = ({ notice }: Entry) =>
    notice.event === 'reminder' && notice.type === reminder.type && notice.to === reminder.to;
  return state.entries.some(isTheSame) ? state : withNotice(state, reminder, now);
}
