// Puts together the parts of one run or one worker. Each gets its collaborators here, when it is made.
import { ALERTS } from '../records/kinds/alerts.js';
import { Alarm } from '../support/async/alarm.js';
import type { Context } from './context.js';
import type { Outlet } from './delivery/context.js';
import { LineWatcher } from './delivery/line-watcher.js';
import { DeliveryLoop } from './delivery/loop.js';
import { Alerts } from './outbox/alerts.js';
import { goesTo, Outbox, timingOf } from './outbox/outbox.js';
import { QuietWatch } from './outbox/quiet.js';
import { Reminders } from './outbox/reminders.js';
import { SpamNotices } from './outbox/spam-notice.js';
import { Roster } from './routing/roster.js';
import { Router } from './routing/router.js';
import { Screen } from './routing/screen.js';
import { Expiry } from './scheduling/expiry.js';
import { FileKeeper } from './scheduling/files.js';
import { Housekeeper } from './scheduling/housekeeping.js';
import { Pass } from './scheduling/pass.js';

export interface Parts {
  outbox: Outbox;
  alerts: Alerts;
  pass: Pass;
  loops: DeliveryLoop[];
  housekeeper: Housekeeper;
  fileKeeper: FileKeeper;
  expiry: Expiry;
  /** They follow each whole pass, and may put a notice in the outbox. */
  lookouts: (Reminders | QuietWatch)[];
}

export function assemble(context: Context, outlets: readonly Outlet[]): Parts {
  const { config, records, log } = context;
  const alarmed = outlets.map((outlet) => ({ ...outlet, alarm: new Alarm() }));
  const outbox: Outbox = new Outbox({ records, log }, ALERTS, timingOf(config), () => {
    for (const { destination, alarm } of alarmed) alarm.set(outbox.dueAt(goesTo(config, destination.name)));
  });
  const alerts = new Alerts(context, outbox);
  const housekeeper = new Housekeeper(context, new SpamNotices(context, outbox), alerts);
  const fileKeeper = new FileKeeper(context, alerts);
  const watched = alarmed.map((each) => ({ ...each, watcher: new LineWatcher(context, each, alerts) }));

  const roster = new Roster(context);
  const followers = [...watched.map(({ watcher }) => watcher), housekeeper, fileKeeper];
  const router = new Router(context, { roster, screen: new Screen(context), alerts, followers });
  const loops = watched.map((each) => new DeliveryLoop({ ...context, ...each, alerts, outbox }, router));
  const pass = new Pass(context, { roster, router, alerts });
  const expiry = new Expiry(context, roster);
  const lookouts = [new Reminders(context, outbox), new QuietWatch(context, outbox)];
  return { outbox, alerts, pass, loops, housekeeper, fileKeeper, expiry, lookouts };
}
