// Tells the owner of events that are turned away. Unlike a visitor, their sender cannot see that, or mend it.
import type { Config } from '../../config/config.js';
import { ALERTS } from '../../records/kinds/alerts.js';
import type { Tally } from '../../records/kinds/refusals.js';
import { isSaid, keyOf, withNotice } from '../../records/outbox.js';
import type { Records } from '../../records/records.js';
import { DAY } from '../../support/units/duration.js';

/** By code, how many it takes. Anyone can send a bad signature, and a stray one is no news. */
const ENOUGH: Partial<Record<string, number>> = { BAD_SIGNATURE: 3, OLD_SIGNATURE: 3, EVENT_TOO_LARGE: 1 };

/** For counts that have just grown. Each type and cause is told of at most once a day. */
export async function alertOfRefusals(
  config: Config,
  records: Records,
  grown: readonly Tally[],
): Promise<void> {
  if (config.postman.alertTo === undefined) return;
  for (const { type, code, count } of grown) {
    if (count < (ENOUGH[code] ?? Infinity)) continue;
    const key = keyOf({ event: 'refused', cause: `${type}/${code}` });
    await records.change(ALERTS, (state, now) => {
      if (isSaid(state, key, now - DAY)) return undefined;
      return withNotice(state, { event: 'refused', type, cause: code, count }, now, key, {
        until: now + DAY,
      });
    });
  }
}
