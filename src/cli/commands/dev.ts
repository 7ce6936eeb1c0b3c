import { createInbox } from '../../inbox/inbox.js';
import { createPostman } from '../../postman/postman.js';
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
  withStandIns,
  withUploads,
} from '../dev/settings.js';
import { createSite } from '../dev/site.js';
import { LOOPBACK } from '../inbox-hosting.js';
import { configOf, type Invocation, stopSignal, withQueue } from '../invocation.js';
import { listenPreferring } from '../listen.js';
import { note, print } from '../terminal.js';

export async function run(invocation: Invocation<{ firebase?: boolean; port?: string }>) {
  const { options } = invocation;
  const stopping = stopSignal();
  const given = withUploads(withoutCaptchas(await configOf(invocation)));
  const port = options.port === undefined ? given.env.port : wholeNumber('--port', options.port, 0, 65_535);
  if (options.firebase) note('Starting the Firestore and Auth emulators…');
  const emulators = options.firebase ? await startEmulators(given.env) : undefined;
  try {
    if (emulators) await loadRules(emulators.firestore, DEMO_PROJECT, mergeRules(given).text);
    await withQueue(emulators ? onEmulators(given, emulators) : onOwnFile(given), async (queue, config) => {
      const log = createLog(config.env.logLevel);
      // The links that the postman makes need the server's address, so the server comes first.
      let site: ReturnType<typeof createSite> | undefined;
      const answer = (request: Request, ip: string | undefined) =>
        site?.fetch(request, ip) ?? new Response(null, { status: 503 });
      // Many dev servers want port 3000.
      const insists = Boolean(options.port || process.env.PORT);
      const server = await listenPreferring(answer, { port, insists }, LOOPBACK);
      try {
        const relay = createRelay({ config: onThisMachine(config), queue, log });
        const postman = createPostman({
          config: atAddress(withStandIns(config), server.url),
          standIn: ({ name }) => standIn(config, name),
          queue,
          log,
          heartbeat: false,
        });
        const inbox = createInbox({ config: onThisMachine(withStandIns(config)), queue, postman, log });
        site = createSite(config, relay, inbox);
        postman.observe(site.observe);
        await postman.start();
        const link = await inbox.signInLink(server.url);
        print(
          `Hookpost is running at ${server.url}\nIts inbox opens once, within 10 minutes, at ${link}\nIts queue is the ${queue.store.name}. Ctrl-C stops it.`,
        );
        const live = [...config.destinations.values()].filter((each) => !needsStandIn(each));
        if (live.length) note(`What you send really goes to: ${live.map(({ name }) => name).join(', ')}.`);
        await stopping;
        await postman.stop();
        await server.close(0);
        await Promise.all([relay.close(), inbox.close()]);
      } finally {
        await server.close(0);
      }
    });
  } finally {
    await emulators?.stop();
  }
}
