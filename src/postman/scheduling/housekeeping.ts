import { takesFiles } from '../../config/config.js';
import { ALERTS_KEY } from '../../operations/alerts-record.js';
import { HELD_KEY, type HeldRecord } from '../../operations/held-record.js';
import { type LateReply, retryReply } from '../../operations/late-replies.js';
import { readSpace } from '../../operations/status/space.js';
import { clearAbandoned } from '../../queue/files.js';
import { kindOf, type SharedRecord } from '../../queue/store.js';
import { allFinished } from '../../support/async/batches.js';
import { MINUTE } from '../../support/units/duration.js';
import type { Alerts } from '../alerts/alerts.js';
import type { Context } from '../context.js';

const LOOK_AHEAD = 5 * MINUTE;
const PAGE = 50;

/** Deletes the files that no message keeps, and warns before their space is full. */
export async function tendFiles({ config, store, clock }: Context, alerts: Alerts): Promise<void> {
  if (!takesFiles(config)) return;
  await clearAbandoned(store.files, clock.now());
  await alerts.space(await readSpace(config, store));
}

/** Posts late replies that wait, finds a notice that is due, and deletes expired records. Resolves to when more is due. */
export async function keepHouse({ store, clock, log, network }: Context, alerts: Alerts): Promise<number> {
  const records = await store.shared.due(clock.now() + LOOK_AHEAD, PAGE);

  async function attendTo(record: SharedRecord): Promise<number> {
    const { key, dueAt = Infinity } = record;
    const reply = record as SharedRecord<LateReply>;
    if (key === ALERTS_KEY) return Infinity;
    if (key === HELD_KEY) {
      alerts.spam.take(record.value as Partial<HeldRecord>);
      return Infinity;
    }
    if (kindOf(key) === 'reply' && reply.value.url) {
      if (dueAt > clock.now()) return dueAt;
      return (await retryReply({ shared: store.shared, log, network }, reply))?.dueAt ?? Infinity;
    }
    const removed = dueAt <= clock.now() && (await store.shared.remove(record));
    return removed && records.length === PAGE ? clock.now() : Infinity;
  }

  return Math.min(...(await allFinished(records.map(attendTo))));
}
