import type { Destination } from '../../config/config.js';
import type { Carrier } from '../../destinations/carrier.js';
import type { Alarm } from '../../support/async/alarm.js';
import type { Context } from '../context.js';
import type { Alerts } from '../outbox/alerts.js';
import type { Outbox } from '../outbox/outbox.js';
import type { LineWatcher } from './line-watcher.js';
import type { Pacer } from './pace.js';
import type { Recorder } from './record.js';

/** What outlives a run: how a destination is reached, and what its replies have said that is still to be written. */
export interface Outlet {
  destination: Destination;
  carrier: Carrier;
  pacer: Pacer;
  recorder: Recorder;
}

/** What every step of delivering to one destination is handed. */
export interface DestinationContext extends Context, Outlet {
  alerts: Alerts;
  outbox: Outbox;
  watcher: LineWatcher;
  /** Wakes the destination's loop. */
  alarm: Alarm;
}
