// From the stored test message to each of its destinations.
import {
  type Config,
  type Destination,
  destinationNamed,
  openTypes,
  planOf,
} from '../../../config/config.js';
import { targetOf } from '../../../destinations/identity.js';
import { destinationsOf, routeOf } from '../../../messages/routes.js';
import { spamReasonOf } from '../../../operations/messages/spam.js';
import { destinationStatus, explainState } from '../../../operations/status/destination.js';
import { cureOfHold } from '../../../operations/status/waits.js';
import { lastAttempt } from '../../../queue/deliveries.js';
import { needsRouting, type Stored } from '../../../queue/message.js';
import type { Store } from '../../../queue/store.js';
import { destinationRecord } from '../../../records/kinds/destination.js';
import { HEARTBEAT } from '../../../records/kinds/heartbeat.js';
import { recordsOf } from '../../../records/records.js';
import { systemClock } from '../../../support/async/clock.js';
import { SECOND } from '../../../support/units/duration.js';
import { note } from '../../terminal.js';
import { ABSENT_AT_MOST } from '../backlog.js';
import { type Check, fail, pass, warn } from '../check.js';
import { ordinaryPayload } from './samples.js';
import type { Walk } from './walk.js';

/** Long enough for a postman that runs every minute; and where none has run lately, for one that is just starting. */
const WAIT = { usually: 75 * SECOND, withoutPostman: 20 * SECOND };

const RELOAD = 'Reload (SIGHUP) or restart each postman, with these settings and this .env.';

interface Fate {
  check: Check;
  /** Waiting longer would not change it. */
  isFinal: boolean;
}

export async function follow(walk: Walk, store: Store, id: string): Promise<Check[]> {
  const hasPostman = Date.now() - ((await recordsOf(store).read(HEARTBEAT)).at ?? 0) < ABSENT_AT_MOST;
  const wait = walk.options.wait ?? (hasPostman ? WAIT.usually : WAIT.withoutPostman);
  const seconds = `${Math.ceil(wait / SECOND)} s`;
  note(`Waiting up to ${seconds} for the test message to arrive…`);
  const deadline = Date.now() + wait;
  // Firestore bills each look.
  for (let pause = 100; ; pause = Math.min(pause * 1.5, 3 * SECOND)) {
    const fates = await fatesOf(walk, store, await store.get(id), seconds);
    if (fates.every(({ isFinal }) => isFinal) || Date.now() >= deadline)
      return [...fates.map(({ check }) => check), ...untried(walk)];
    await systemClock.sleep(Math.min(pause, deadline - Date.now()), walk.stopping);
    if (walk.stopping.aborted) return [fail('delivery', 'The wait was interrupted.', 'Run it again.')];
  }
}

async function fatesOf(
  walk: Walk,
  store: Store,
  message: Stored | undefined,
  seconds: string,
): Promise<Fate[]> {
  const final = (finding: string, fix: string) => [{ check: fail('delivery', finding, fix), isFinal: true }];
  if (!message) return final('Something deleted the test message.', 'Check what else writes to the queue.');
  const { state, reason } = message.hookpost ?? {};
  if (state === 'spam')
    return final(
      `The test message was taken for spam, because ${spamReasonOf(message)}.`,
      `Check the settings under spam. ${RELOAD}`,
    );
  if (reason) return final(`A postman failed the test message: ${reason}.`, RELOAD);
  if (needsRouting(message)) {
    const fix =
      'Start `hookpost postman` or `hookpost serve`. For one that runs on a schedule, add --wait 10m.';
    return [
      { check: fail('delivery', `No postman took the test message within ${seconds}.`, fix), isFinal: false },
    ];
  }
  const destinations = routeOf(walk.message.type, walk.message).to.map((name) =>
    destinationNamed(walk.config, name),
  );
  const fates = await Promise.all(
    destinations.map((destination) => fateAt(walk.config, store, message, destination, seconds)),
  );
  if (message.hookpost?.plan === planOf(walk.config)) return fates;
  return [...fates, ...final('The postman has other types or destinations than these settings.', RELOAD)];
}

async function fateAt(
  config: Config,
  store: Store,
  message: Stored,
  destination: Destination,
  seconds: string,
): Promise<Fate> {
  const failed = (finding: string, fix: string, isFinal: boolean): Fate => ({
    check: fail(`delivery to ${destination.name}`, finding, fix),
    isFinal,
  });
  const delivery = message.hookpost?.to[destination.name];
  if (!delivery) return failed('The postman does not send this type there.', RELOAD, false);
  if (delivery.skipped) {
    const fix = 'That is no fault of the message. `hookpost doctor --send-test` tries the mail server.';
    const check = warn(
      `delivery to ${destination.name}`,
      `No confirmation was sent: ${delivery.reason}.`,
      fix,
    );
    return { check, isFinal: true };
  }
  if (delivery.state === 'delivered') {
    const target = targetOf(destination, await recordsOf(store).read(destinationRecord(destination.name)));
    if (target && delivery.target && target !== delivery.target)
      return failed('The postman delivered it to another URL than the one that is set here.', RELOAD, true);
    return { check: pass(`delivery to ${destination.name}`, 'the test message was accepted'), isFinal: true };
  }

  const { result, reason } = lastAttempt(message, destination.name) ?? {};
  if (result === 'held') return failed(`It was turned away: ${reason}.`, cureOfHold(reason), true);
  if (delivery.state === 'failed') return failed(`It failed: ${delivery.reason}.`, CHECK_URL, true);
  if (result) return failed(`It was not accepted within ${seconds}: ${reason ?? result}.`, CHECK_URL, false);

  const status = await destinationStatus(config, store, destination);
  if (status.state === 'ok') {
    const fix =
      'A backlog may be ahead of it, or the postman has stopped. See `hookpost status`, or add --wait 10m.';
    return failed(`It was not posted within ${seconds}.`, fix, false);
  }
  const fix = status.state === 'held' ? cureOfHold(status.reason) : 'See `hookpost status`.';
  const needsOwner = status.state === 'paused' || status.state === 'not-connected';
  return failed(`It waits, since the destination is ${explainState(status)}.`, fix, needsOwner);
}

const CHECK_URL = "Check the destination's URL and kind, and the service's status page.";

/** The destinations that only other types or other routes lead to. */
function untried({ config, message }: Walk): Check[] {
  const tried = routeOf(message.type, message).to;
  const others = new Map<string, string>();
  for (const type of openTypes(config)) {
    for (const name of destinationsOf(type).filter((each) => !tried.includes(each))) {
      const { to } = routeOf(type, { payload: ordinaryPayload(type.fields) });
      if (to.includes(name)) others.set(name, `Add --type ${type.name}.`);
      else if (!others.has(name)) others.set(name, '`hookpost doctor --send-test` posts to it.');
    }
  }
  const what = message.type.routes.length ? "the test message's route" : message.type.name;
  return [...others].map(([name, fix]) =>
    warn(`delivery to ${name}`, `Not tried: ${what} does not go there.`, fix),
  );
}
