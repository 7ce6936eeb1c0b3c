import type { Config, Destination } from '../../config/config.js';
import { carrierFor, isBuiltIn, kindAt, kindOf } from '../../destinations/index.js';
import type { Finding } from '../../destinations/kind.js';
import type { Outcome } from '../../destinations/outcome.js';
import { destinationStatus, explainDestination } from '../../operations/status.js';
import { cureOfHold, OVER_SLACK_LIMIT } from '../../operations/waits.js';
import { noticeBody } from '../../postman/delivery/compose.js';
import { reasonOf } from '../../postman/delivery/settle.js';
import { readDestination, urlOf } from '../../queue/destination-state.js';
import type { Store } from '../../queue/store.js';
import { isOpen } from '../../slack-app/authenticate.js';
import { messageOf } from '../../support/errors.js';
import { type Check, fail, pass, warn } from './check.js';

export async function checkDestinations(
  config: Config,
  store: Store | undefined,
  sendTest: boolean,
): Promise<Check[]> {
  const checks: Check[] = [];
  for (const destination of config.destinations.values())
    checks.push(await check(config, store, destination, sendTest), ...checkImitation(destination));
  const needed = [...config.destinations.values()].some(({ buttons, install }) => buttons || install);
  if (needed && !isOpen(config)) {
    checks.push(
      warn(
        'Slack app',
        'Buttons and installs need it, and it is closed here.',
        'Set SLACK_SIGNING_SECRET where `hookpost serve` runs.',
      ),
    );
  } else if (isOpen(config) && !config.slackApp.operators.length) {
    checks.push(
      warn(
        'Slack app',
        'Nobody may use /hookpost or the buttons.',
        'List Slack member ids in slackApp.operators.',
      ),
    );
  }
  return checks;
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
  const url = urlOf(destination, store ? await readDestination(store.shared, destination.name) : {});
  if (!url)
    return fail(
      name,
      'It is not connected to a channel.',
      `Run \`hookpost connect ${destination.name} --url URL\`.`,
    );
  const found = checkUrl(destination, new URL(url));
  const shape = found && { name, ...found };
  if (shape?.result === 'FAIL') return shape;

  const anew = destination.install ? 'run `hookpost connect` again' : 'put its URL in .env or the settings';
  const cure = kindOf(destination).cure ?? `Make a new webhook, and ${anew}.`;
  const tested = destination.confirm
    ? 'took the connection; no confirmation was sent'
    : 'accepted a test message';
  if (sendTest) {
    const outcome = await postTest(config, destination, url);
    if (outcome.result !== 'accepted')
      return fail(name, `The test message was not accepted: ${reasonOf(outcome)}.`, fixOf(outcome) ?? cure);
  }
  const status = store && (await destinationStatus(store.shared, destination, Date.now()));
  if (status?.state === 'held' && !sendTest) {
    const fix = status.reason === OVER_SLACK_LIMIT ? cureOfHold(status.reason) : cure;
    return fail(name, `Its messages are held: ${explainDestination(status)}.`, fix);
  }
  if (status && status.state !== 'ok')
    return warn(
      name,
      `${sendTest ? `${tested}, but is ` : ''}${status.state}: ${explainDestination(status)}`,
      'Its messages are kept; see `hookpost status`.',
    );
  if (sendTest) return pass(name, tested);
  return shape ?? pass(name, 'has a URL; --send-test posts to it');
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
  if (!owner || owner === kind) return kindOf(destination).checkUrl?.(url);
  return {
    result: 'FAIL',
    finding: `Its URL is ${owner}'s, and its kind is ${kind}.`,
    fix: `Set kind: ${owner}.`,
  };
}

function postTest(config: Config, destination: Destination, url: string) {
  const carrier = carrierFor(destination);
  const target = { url, timeout: config.postman.timeout, network: { proxy: config.env.proxy } };
  if (carrier.verify) return carrier.verify(target);
  const text = 'Hookpost can post here. Nothing needs doing.';
  const createdAt = Date.now();
  const card = {
    id: `test-${createdAt}`,
    title: 'A test from hookpost doctor',
    createdAt,
    sender: 'From Hookpost',
    rows: [{ label: 'Result', value: text }],
  };
  const body = noticeBody(carrier, card, { type: 'hookpost.test', payload: { text } });
  return carrier.send(body, target);
}
