import { type Config, captchaTypes } from '../../config/config.js';
import { createInbox } from '../../inbox/inbox.js';
import { createPostman } from '../../postman/postman.js';
import type { Queue } from '../../queue/queue.js';
import { createRelay } from '../../relay/http/relay.js';
import { mergeRules } from '../../relay/rules/merge.js';
import { createLog } from '../../support/log.js';
import { wholeNumber } from '../arguments.js';
import { loadRules, startEmulators } from '../dev/emulators.js';
import {
  atAddress,
  DEMO_PROJECT,
  needsStandIn,
  onEmulators,
  onOwnFile,
  onThisMachine,
  standIn,
  withoutCaptchas,
  withoutUnsetSecrets,
  withStandIns,
  withUploads,
} from '../dev/settings.js';
import { createSite } from '../dev/site.js';
import { configOf, type Invocation, withQueue } from '../invocation.js';
import { LOOPBACK, listenPreferring } from '../listen.js';
import { stopSignal } from '../signals.js';
import { note, print } from '../terminal.js';

export async function run(invocation: Invocation<{ firebase?: boolean; port?: string }>) {
  const { options } = invocation;
  const stopping = stopSignal();
  const given = withUploads(withoutUnsetSecrets(await configOf(invocation)));
  if (captchaTypes(given).length) note('Captchas are shown in dev, and not checked.');
  const port = options.port === undefined ? given.env.port : wholeNumber('--port', options.port, 0, 65_535);
  // Many dev servers want port 3000.
  const insists = Boolean(options.port || process.env.PORT);
  if (options.firebase) note('Starting the Firestore and Auth emulators…');
  const emulators = options.firebase ? await startEmulators(given.env) : undefined;
  try {
    if (emulators)
      await loadRules(emulators.firestore, DEMO_PROJECT, mergeRules(withoutCaptchas(given)).text);
    const config = emulators ? onEmulators(given, emulators) : await onOwnFile(given);
    await withQueue(config, (queue) => serve(config, queue, { port, insists }, stopping));
  } finally {
    await emulators?.stop();
  }
}

async function serve(
  config: Config,
  queue: Queue,
  wanted: { port: number; insists: boolean },
  stopping: Promise<void>,
) {
  // The links that the postman makes need the server's address, so the server comes first.
  let parts: ReturnType<typeof createParts> | undefined;
  const answer = (request: Request, ip: string | undefined) =>
    parts?.site.fetch(request, ip) ?? new Response(null, { status: 503 });
  const server = await listenPreferring(answer, wanted, LOOPBACK);
  try {
    parts = createParts(config, queue, server.url);
    await parts.postman.start();
    announce(config, queue, server.url, await parts.inbox.signInLink(server.url));
    await stopping;
    await parts.postman.stop();
  } finally {
    await server.close(0);
  }
  await Promise.all([parts.relay.close(), parts.inbox.close()]);
}

function createParts(given: Config, queue: Queue, url: string) {
  const config = withoutCaptchas(given);
  const log = createLog(config.env.logLevel);
  const relay = createRelay({ config: onThisMachine(config), queue, log });
  const postman = createPostman({
    config: atAddress(withStandIns(config), url),
    standIn: ({ name }) => standIn(config, name),
    queue,
    log,
    heartbeat: false,
  });
  const inbox = createInbox({ config: onThisMachine(withStandIns(config)), queue, postman, log });
  const site = createSite(given, relay, inbox);
  postman.observe(site.observe);
  return { relay, postman, inbox, site };
}

function announce(config: Config, queue: Queue, url: string, signInLink: string): void {
  print(`Hookpost is running at ${url}
Its inbox opens once, within 10 minutes, at ${signInLink}
Its queue is the ${queue.store.name}. Ctrl-C stops it.`);
  const live = [...config.destinations.values()].filter((each) => !needsStandIn(each));
  if (live.length) note(`What you send really goes to: ${live.map(({ name }) => name).join(', ')}.`);
}
