import type { Config, Destination } from '../../config/config.js';
import { urlOf } from '../../destinations/identity.js';
import { carrierFor, isBuiltIn, kindAt, kindOf } from '../../destinations/index.js';
import type { Finding } from '../../destinations/kind.js';
import type { Outcome } from '../../destinations/outcome.js';
import { destinationStatus, explainDestination } from '../../operations/status/destination.js';
import { cureOfHold, OVER_SLACK_LIMIT } from '../../operations/status/waits.js';
import { reasonOf } from '../../postman/delivery/settle.js';
import type { Store } from '../../queue/store.js';
import { destinationRecord } from '../../records/kinds/destination.js';
import { recordsOf } from '../../records/records.js';
import { isOpen } from '../../slack-app/authenticate.js';
import { messageOf } from '../../support/errors.js';
import { type Check, fail, pass, warn } from './check.js';
import { postTest, testBody } from './test-post.js';

export async function checkDestinations(
  config: Config,
  store: Store | undefined,
  sendTest: boolean,
): Promise<Check[]> {
  const checks: Check[] = [];
  for (const destination of config.destinations.values()) {
    const checked = await check(config, store, destination, sendTest);
    checks.push(await described(checked, config, destination), ...checkImitation(destination));
  }
  return [...checks, ...checkSlackApp(config)];
}

async function described(checked: Check, config: Config, destination: Destination): Promise<Check> {
  const { describe } = kindOf(destination);
  const more = !destination.unset.length && (await describe?.(destination, testBody(config, destination)));
  return more ? { ...checked, finding: `${checked.finding}\n${more}` } : checked;
}

function checkSlackApp(config: Config): Check[] {
  const isNeeded = [...config.destinations.values()].some(({ buttons, install }) => buttons || install);
  if (isNeeded && !isOpen(config)) {
    const fix = 'Set SLACK_SIGNING_SECRET where `hookpost serve` runs.';
    return [warn('Slack app', 'Buttons and installs need it, and it is closed here.', fix)];
  }
  if (isOpen(config) && !config.slackApp.operators.length) {
    const fix = 'List Slack member ids in slackApp.operators.';
    return [warn('Slack app', 'Nobody may use /hookpost or the buttons.', fix)];
  }
  return [];
}

async function check(
  config: Config,
  store: Store | undefined,
  destination: Destination,
  sendTest: boolean,
): Promise<Check> {
  const name = `destination ${destination.name}`;
  if (!isBuiltIn(destination)) return pass(name, `${destination.kind}, which a program of yours delivers to`);
  try {
    carrierFor(destination);
  } catch (error) {
    return fail(name, messageOf(error));
  }
  const url = urlOf(
    destination,
    store ? await recordsOf(store).read(destinationRecord(destination.name)) : {},
  );
  if (!url)
    return fail(
      name,
      'It is not connected to a channel.',
      `Run \`hookpost connect ${destination.name} --url URL\`.`,
    );
  const found = checkUrl(destination, new URL(url));
  const shape = found && { name, ...found };
  if (shape?.result === 'FAIL') return shape;

  if (sendTest) return checkByTest(config, store, destination, url);

  const status = store && (await destinationStatus(config, store, destination));
  if (status?.state === 'held') {
    const fix = status.reason === OVER_SLACK_LIMIT ? cureOfHold(status.reason) : cureFor(destination);
    return fail(name, `Its messages are held: ${explainDestination(status)}.`, fix);
  }
  if (status && status.state !== 'ok')
    return warn(name, `${status.state}: ${explainDestination(status)}`, KEPT);
  return shape ?? pass(name, 'has a URL; --send-test posts to it');
}

const KEPT = 'Its messages are kept; see `hookpost status`.';

async function checkByTest(
  config: Config,
  store: Store | undefined,
  destination: Destination,
  url: string,
): Promise<Check> {
  const name = `destination ${destination.name}`;
  const outcome = await postTest(config, destination, url);
  if (outcome.result !== 'accepted') {
    const fix = fixOf(outcome) ?? cureFor(destination);
    return fail(name, `The test message was not accepted: ${reasonOf(outcome)}.`, fix);
  }
  const tested = carrierFor(destination).verify
    ? 'took the connection; no confirmation was sent'
    : 'accepted a test message';
  const status = store && (await destinationStatus(config, store, destination));
  if (!status || status.state === 'ok') return pass(name, tested);
  return warn(name, `${tested}, but is ${status.state}: ${explainDestination(status)}`, KEPT);
}

function cureFor(destination: Destination): string {
  const anew = destination.install ? 'run `hookpost connect` again' : 'put its URL in .env or the settings';
  return kindOf(destination).cure ?? `Make a new webhook, and ${anew}.`;
}

/** Undefined where the kind's own cure applies. */
function fixOf({ result, ofRecipients, detail }: Outcome): string | undefined {
  if (ofRecipients) return 'Check the addresses that it did not reach.';
  if (result === 'unavailable' || result === 'rate-limited')
    return 'Check the URL and the network, and try again.';
  return result === 'refused' && detail ? "Look the server's words up in its provider's help." : undefined;
}

function checkImitation(destination: Destination): Check[] {
  const { name, treatedAs, buttons } = destination;
  if (!treatedAs) return [];
  const finding = `Its kind is slack and its URL is ${kindOf(destination).title}'s, so form messages are sent as to kind: ${treatedAs}${buttons ? ', without buttons' : ''}.`;
  return [warn(`destination ${name}`, finding, `Set kind: ${treatedAs}.`)];
}

function checkUrl(destination: Destination, url: URL): Finding | undefined {
  const kind = destination.treatedAs ?? destination.kind;
  const owner = kindAt(url.hostname);
  if (!owner || owner === kind || destination.body) return kindOf(destination).checkUrl?.(url);
  return {
    result: 'FAIL',
    finding: `Its URL is ${owner}'s, and its kind is ${kind}.`,
    fix: `Set kind: ${owner}.`,
  };
}
