import type { Destination } from '../../config/config.js';
import type { Carrier } from '../../destinations/carrier.js';
import type { Line } from '../../queue/line.js';
import type { Stored } from '../../queue/message.js';
import type { Refused } from '../../queue/store.js';
import type { Alerts } from '../alerts/alerts.js';
import type { Context } from '../context.js';
import type { Access } from './access.js';
import type { Composer } from './compose.js';
import type { Pacer } from './pace.js';
import type { Recorder } from './record.js';

/** What outlives a run: how a destination is reached, and its results that are still to be written. */
export interface Outlet {
  destination: Destination;
  carrier: Carrier;
  recorder: Recorder;
}

/** What every step of delivering to one destination is handed. */
export interface DestinationContext extends Context, Outlet {
  alerts: Alerts;
  /** Takes the messages that the store will not write. */
  refused: Refused;
  line: Line;
  composer: Composer;
  pacer: Pacer;
  /** What one claim tells the next. */
  flow: {
    /** Unpaced posts under one claim. It grows while they succeed, since a fault releases the rest. */
    window: number;
    /** The last digest left messages behind, and they follow as a digest however few they are. */
    continuing: boolean;
    /** When a post of this worker's last showed the destination to be in trouble. */
    probedAt: number;
    /** Of the messages whose posts are known to have gone wrong, the one that has waited longest. */
    laggard?: Stored;
    /** As last read: for a notice that must go while the queue is out of reach, and as a guess for an arrival. */
    lastAccess?: Access;
  };
}
