import { ALERTS_KEY } from '../../operations/alerts-record.js';
import { type LateReply, retryReply } from '../../operations/late-replies.js';
import { kindOf, type SharedRecord } from '../../queue/store.js';
import { MINUTE } from '../../support/duration.js';
import type { Alerts } from '../alerts/alerts.js';
import type { Context } from '../context.js';

const LOOK_AHEAD = 5 * MINUTE;
const PAGE = 50;

/** Finds alerts and late replies that wait, and deletes expired records. Resolves to when more is due. */
export async function keepHouse({ store, clock, log, dispatcher }: Context, alerts: Alerts): Promise<number> {
  const context = { shared: store.shared, log, dispatcher };
  const records = await store.shared.due(clock.now() + LOOK_AHEAD, PAGE);
  const next = await Promise.all(
    records.map(async (record) => {
      const { key, dueAt = Infinity } = record;
      if (key === ALERTS_KEY) {
        alerts.dueAt = dueAt;
        alerts.onNotice();
      } else if (kindOf(key) === 'reply') {
        if (dueAt > clock.now()) return dueAt;
        return (await retryReply(context, record as SharedRecord<LateReply>))?.dueAt ?? Infinity;
      } else if (dueAt <= clock.now() && (await store.shared.remove(record)) && records.length === PAGE) {
        return clock.now();
      }
      return Infinity;
    }),
  );
  return Math.min(...next);
}
